"""Figures that are legal but unlikely. A service states them with `warn`; who is listening decides the rest.

A page listens through `Asking`, and the change is undone until its person has given a reason for each.
A program is never stopped, and gets them from `collecting`. Either way they are logged.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime

from formats.values.text import single_periods
from tenants.changes import Change
from tenants.models import AuditEntry, Tenant

ACCEPTED, RETURNED = "warning.accepted", "warning.returned"


@dataclass(frozen=True, slots=True)
class InputWarning:
    """One warning. A reason covers these very words, so they hold its figures, and nothing that drifts."""

    code: str
    message: str
    field: str | None = None
    # The address of the page on which the figure can be changed.
    link: str = ""
    # The figure alone, where the message also has a yardstick that moves, such as other products' prices.
    about: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", single_periods(self.message))

    @property
    def key(self) -> str:
        return hashlib.sha256(f"{self.code} {self.about or self.message}".encode()).hexdigest()[:16]

    def document(self) -> dict[str, str | None]:
        return {"code": self.code, "message": self.message, "field": self.field}


@dataclass(frozen=True, slots=True)
class Logged:
    doubt: InputWarning
    at: datetime
    by: str
    # Empty if it went back to a program.
    reason: str


class Unanswered(Exception):
    """Undoes a change whose warnings the person has not yet given reasons for."""


@dataclass(frozen=True, slots=True)
class Consent:
    """The fingerprint of the intent that a page's person has seen, and the reason that they gave."""

    fingerprint: str
    reason: str


@dataclass
class Listener:
    """Whoever asked for a change: the answers that they have given, and the warnings that it raised."""

    # By each warning's key. None for a program, which is not asked.
    reasons: Mapping[str, str] | None = None
    # False for a trial run, which goes on so as to hear every warning.
    stops: bool = False
    heard: list[InputWarning] = field(default_factory=list)
    accepted_earlier: list[Logged] = field(default_factory=list)
    # None where nobody is asked to confirm what a service describes.
    consent: Consent | None = None

    def as_first_worded(self, warning: InputWarning, logged: Iterable[InputWarning]) -> InputWarning:
        """Lets a proposal recognize a warning that an upgrade has reworded."""
        return warning


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def present_listener() -> Listener:
    return _listener.get() or Listener()


@contextmanager
def listening(listener: Listener) -> Iterator[Listener]:
    listener.consent = listener.consent or present_listener().consent
    token = _listener.set(listener)
    try:
        yield listener
    finally:
        _listener.reset(token)


@contextmanager
def collecting() -> Iterator[list[InputWarning]]:
    """For a program: the list fills with the warnings of the changes made inside the block."""
    with listening(Listener()) as listener:
        yield listener.heard


def warn(change: Change, doubts: Iterable[InputWarning], *, reason: str = "") -> None:
    """Call it after the refusals, with all of a change's warnings. `reason` is one that the caller has given.

    A warning that someone has accepted in this log is not raised again.
    """
    if not (doubts := list(doubts)):
        return
    listener = present_listener()
    before = {one.doubt.key: one for one in logged_warnings(change.actor.tenant, change.chain)}
    accepted = [one.doubt for one in before.values() if one.reason]
    stated = {each.key: each for each in (listener.as_first_worded(each, accepted) for each in doubts)}
    for key in [key for key in stated if key in before and before[key].reason]:
        if stated.pop(key) not in listener.heard and before[key] not in listener.accepted_earlier:
            listener.accepted_earlier.append(before[key])
    listener.heard += [warning for warning in stated.values() if warning not in listener.heard]
    reasons = {key: (listener.reasons or {}).get(key, reason) for key in stated}
    if listener.stops and not all(reasons.values()):
        raise Unanswered
    for key, warning in stated.items():
        if reasons[key]:
            change.log("warning.accepted", reason=reasons[key], about=warning.about, **warning.document())
        elif key not in before:
            change.log("warning.returned", about=warning.about, **warning.document())


def warn_privately(doubts: Iterable[InputWarning]) -> None:
    """For a bidder's own figures: its program gets them back, and nothing is logged."""
    if listener := _listener.get():
        listener.heard += doubts


def logged_warnings(tenant: Tenant, chain: str) -> list[Logged]:
    """Each once, with its reason if anyone has given one. An auction's are in `auction.chain`."""
    found: dict[str, Logged] = {}
    for entry in AuditEntry.of(tenant).filter(chain=chain, action__in=(ACCEPTED, RETURNED)):
        content = entry.content
        data = content["data"]
        warning = InputWarning(data["code"], data["message"], data["field"], about=data["about"])
        found[warning.key] = Logged(warning, entry.at, content["actor"], data.get("reason", ""))
    return list(found.values())


def accepted_warnings(tenant: Tenant, chain: str) -> list[Logged]:
    return [one for one in logged_warnings(tenant, chain) if one.reason]
