"""Subjects that fit an inbox's list."""

MAX_SUBJECT = 64
_LEAST_ABOUT = 18


def short_subject(subject: str) -> str:
    """In "about: what", the name gives way first, since what happened matters more."""
    subject = " ".join(subject.split())
    if len(subject) <= MAX_SUBJECT:
        return subject
    about, _, what = subject.rpartition(": ")
    if not about:
        return _without_middle(what, MAX_SUBJECT)
    room = MAX_SUBJECT - len(": ")
    about = _without_middle(about, max(_LEAST_ABOUT, room - len(what)))
    return f"{about}: {_without_middle(what, room - len(about))}"


def _without_middle(text: str, room: int) -> str:
    """Names differ at their ends: "MOCK:" stands first, and a month or a version last."""
    if len(text) <= room:
        return text
    words = text.split()
    head: list[str] = []
    tail: list[str] = []
    while True:
        side, word = (head, words[len(head)]) if len(head) <= len(tail) else (tail, words[-1 - len(tail)])
        if len(" ".join([*head, *tail, word])) > room:
            break
        side.append(word)
    if not tail:
        kept = (room - 1) // 2
        return f"{text[: room - 1 - kept].rstrip()}…{text[-kept:].lstrip()}"
    return f"{' '.join(head)}…{' '.join(reversed(tail))}"
