"""What a check reports."""

from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    SOUND = "ok"
    WARNING = "warning"
    FAULT = "fault"
    UNTRIED = "not tried"


@dataclass(frozen=True, slots=True)
class Finding:
    """Managers of every tenant read `says` and `mend`, so those name no host, path or other tenant."""

    state: State
    says: str
    mend: str = ""
    # For the operator alone.
    detail: str = ""
    # The one tenant that it concerns, if it is not about the whole site.
    tenant: str = ""


def sound(says: str, *, detail: str = "", tenant: str = "") -> Finding:
    return Finding(State.SOUND, says, "", detail, tenant)


def warning(says: str, mend: str, *, detail: str = "") -> Finding:
    return Finding(State.WARNING, says, mend, detail)


def fault(says: str, mend: str, *, detail: str = "", tenant: str = "") -> Finding:
    return Finding(State.FAULT, says, mend, detail, tenant)


def described(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
