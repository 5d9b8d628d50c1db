"""Asking a person for the reason to override a warning. `c-warnings` draws it."""

from dataclasses import dataclass

from django.http import HttpRequest

from tenants.safeguards.warnings import InputWarning, Listener

MAX_REASON = 500


@dataclass(frozen=True, slots=True)
class OverridePrompt:
    """Warnings of one kind share a reason, so that sixteen products do not need sixteen."""

    name: str
    doubts: list[InputWarning]
    reason: str
    error: str


class Asking(Listener):
    """A reason counts only for the warnings that stood beside its box."""

    def __init__(self, request: HttpRequest, *, stops: bool = True) -> None:
        self._posted = request.POST
        seen = (one.partition(" ") for one in request.POST.get("warned", "").split(","))
        self._seen = {key: self._reason(code) for key, _, code in seen if key}
        super().__init__({key: text for key, text in self._seen.items() if _is_reason(text)}, stops)

    def _reason(self, code: str) -> str:
        return " ".join(self._posted.get(f"because-{code}", "").replace("\0", "").split())

    @property
    def warned(self) -> str:
        return ",".join(f"{warning.key} {warning.code}" for warning in self.heard)

    def questions(self) -> list[OverridePrompt]:
        by_code: dict[str, list[InputWarning]] = {}
        for warning in self.heard:
            by_code.setdefault(warning.code, []).append(warning)
        return [
            OverridePrompt(f"because-{code}", warnings, self._reason(code), self._error(code, warnings))
            for code, warnings in by_code.items()
        ]

    def _error(self, code: str, warnings: list[InputWarning]) -> str:
        reason = self._reason(code)
        if any(warning.key not in self._seen for warning in warnings):
            return "This warning has changed. Read it again before you continue." if reason else ""
        if len(reason) > MAX_REASON:
            return f"Use at most {MAX_REASON} characters; this has {len(reason)}."
        return "" if _is_reason(reason) else "Correct the entry, or explain in words why it is right."


def _is_reason(text: str) -> bool:
    return len(text) <= MAX_REASON and any(map(str.isalnum, text))
