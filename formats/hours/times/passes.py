"""Passes over an uploaded file, kept out of the caller's process unless the file is small plain text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from formats.errors import Busy, Unreadable
from formats.hours.catalog import CatalogEntry, series_in, shape_of
from formats.hours.reader import read_series
from formats.hours.sources import sources_in
from formats.hours.terms import AS_USUAL, MAX_HOURLY_BYTES, Choices, Hours, NeedsChoice
from formats.reading.child_process import Exceeded, Interrupted, run_in_child_process
from formats.reading.limits import MEGABYTE
from formats.reading.tables import is_workbook

T = TypeVar("T")
Progress = Callable[[int], None]


@dataclass(frozen=True, slots=True)
class Request:
    choices: Choices
    kind: str
    # The answers given for earlier files, by their shape.
    usual: dict[str, Choices]
    file_name: str = ""


def survey(content: bytes, progress: Progress) -> tuple[str, list[CatalogEntry]]:
    """Its shape, and its series."""
    (found,) = _bounded(_survey, content, 1, progress)
    return found


def read_each(
    content: bytes, month: date, months: int, zone: ZoneInfo, requests: list[Request], progress: Progress
) -> Iterator[tuple[str, Hours | Unreadable]]:
    """For each request in turn, the file's shape, and the hours or the reason why not."""
    return _bounded(_read_each, content, len(requests), progress, month, months, zone, requests)


def read_histories(content: bytes, zone: ZoneInfo, requests: list[Request]) -> list[Hours | Unreadable]:
    """For each request, all the hours that its series has, or the reason why they cannot be read."""
    results = _bounded(_read_each, content, len(requests), lambda rows: None, None, 0, zone, requests)
    return [result for _, result in results]


def _bounded(
    work: Callable[..., Iterator[T]], content: bytes, passes: int, progress: Progress, *arguments: Any
) -> Iterator[T]:
    size = min(MAX_HOURLY_BYTES, 20 * len(content)) if is_workbook(content) else len(content)
    if size <= MEGABYTE and not is_workbook(content):
        yield from work(content, *arguments, progress=progress)
        return
    seconds = 3 + passes * (5 + size // MEGABYTE)
    try:
        yield from run_in_child_process(
            work, content, *arguments, megabytes=900, seconds=seconds, progress=progress
        )
    except Exceeded as limit:
        raise Unreadable(
            f"Reading the file takes more than the limit of {limit}. Export fewer series or months."
        ) from None
    except Interrupted as error:
        raise Busy("The server was too busy to read the file.") from error


def _survey(content: bytes, *, progress: Progress) -> Iterator[tuple[str, list[CatalogEntry]]]:
    sources = sources_in(content)
    yield shape_of(sources), series_in(sources, progress)


def _read_each(
    content: bytes,
    month: date | None,
    months: int,
    zone: ZoneInfo,
    requests: list[Request],
    *,
    progress: Progress,
) -> Iterator[tuple[str, Hours | Unreadable]]:
    sources = sources_in(content)
    shape = shape_of(sources)
    for request in requests:
        read = partial(
            read_series,
            sources,
            month,
            zone,
            months=months,
            progress=progress,
            kind=request.kind,
            file_name=request.file_name,
        )
        try:
            yield shape, _as_usual(read, request.choices, request.usual.get(shape, Choices()))
        except Unreadable as fault:
            yield shape, fault


_CHOICE_NAMES = {
    "autumn": "row of the earlier repeated hour",
    "dates": "date order",
    "decimal": "decimal mark",
    "stamps": "hour convention",
}


def _as_usual(read: Callable[..., Hours], choices: Choices, usual: Choices) -> Hours:
    try:
        return read(choices, usual=usual)
    except NeedsChoice as question:
        # The reader has already used the usual unit and clock if the file allows them.
        answer = "" if question.choice in ("unit", "clock") else getattr(usual, question.choice)
        if getattr(choices, question.choice) or answer.casefold() not in map(str.casefold, question.options):
            raise
        hours = _as_usual(read, replace(choices, **{question.choice: answer}), usual)
        what = _CHOICE_NAMES.get(question.choice, question.choice)
        hours.understood.append(f"The {what} is {answer!r}, {AS_USUAL}.")
        return hours
