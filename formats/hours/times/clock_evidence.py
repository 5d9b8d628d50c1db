"""Weighing all that a file shows of its clock. Whatever is left open is a question."""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.hours.terms import AS_USUAL, CLOCKS, HOUR, NeedsChoice, Said
from formats.hours.times.clock_words import Claim, zone_keys
from formats.hours.times.placing import Reading, is_filler
from formats.hours.times.stamps import offset_of
from formats.values.text import listed


@lru_cache(maxsize=4096)
def length_of(day: date, zone: tzinfo) -> int:
    if not 1900 < day.year < 2200:
        return 24
    start, end = (datetime.combine(day + timedelta(days=n), time(), zone).astimezone(UTC) for n in (0, 1))
    return (end - start) // HOUR


def claims_of_days(days: dict[date, list[Reading]], zone: tzinfo, first: date, last: date) -> list[Claim]:
    """What the clock changes nearest to the period show. `days` has the readings of each."""
    shown = {day: kind for day in sorted(days) if (kind := _shown(days[day], length_of(day, zone)))}
    if within := [day for day in shown if first <= day <= last]:
        nearest = within
    else:
        nearest = [day for day in shown if day < first][-1:] + [day for day in shown if day > last][:1]
    if "prevailing" in shown.values():
        # Many exports drop the repeated hour.
        nearest = [day for day in nearest if shown[day] == "prevailing" or length_of(day, zone) == 23]
    return [
        Claim(
            Said(f"the {24 if flat else length_of(day, zone)} hours on the clock-change day", str(day)),
            kind=("flat within" if within else "flat") if flat else "prevailing",
        )
        for day in nearest
        for flat in [shown[day] == "flat"]
    ]


def _shown(readings: list[Reading], length: int) -> str:
    oldest = min(reading.version for reading in readings)
    hours = Counter(
        reading.since_midnight // HOUR
        for reading in readings
        if reading.version == oldest and not reading.since_midnight % HOUR and not is_filler(reading)
    )
    if hours.total() == len(hours) == 24:
        return "flat"
    if length == 25:
        is_long = len(hours) == 25 or (len(hours) == 24 and 2 in (hours[1], hours[2]))
        return "prevailing" if hours.total() == 25 and is_long else ""
    skips = not (hours[2] and hours[3]) or set(hours) == set(range(1, 24))
    return "prevailing" if hours.total() == len(hours) == 23 and skips else ""


def standard_of(zone: tzinfo, at: datetime) -> tzinfo:
    local = at.astimezone(zone)
    return timezone((local.utcoffset() or timedelta(0)) - (local.dst() or timedelta(0)))


def settle(
    claims: list[Claim], home: ZoneInfo, wanted: list[datetime], chosen: str = "", usual: str = ""
) -> tuple[tzinfo, str]:
    """The clock, and how that is known. `usual` is taken only where the file leaves it open."""
    return settle_with_evidence(claims, home, wanted, chosen, usual)[:2]


def settle_with_evidence(
    claims: list[Claim], home: ZoneInfo, wanted: list[datetime], chosen: str, usual: str
) -> tuple[tzinfo, str, list[Claim]]:
    """As `settle`, with the claims that it quotes."""
    named = list(dict.fromkeys(claim.zone for claim in claims if claim.zone and claim.kind != "perhaps"))
    regions = [zone for zone in named if isinstance(zone, ZoneInfo)]
    region = regions[0] if regions else home
    answers = {"prevailing": region, "standard": standard_of(region, wanted[0]), "utc": UTC}
    if len(named) > 1 or any(claim.kind == "perhaps" for claim in claims):
        others = (claim.zone for claim in claims if claim.zone and claim.zone not in answers.values())
        answers |= {str(zone): zone for zone in [*others, *([home] if region != home else [])]}
    if chosen:
        return answers.get(chosen) or _zone_called(chosen), "as you chose", []

    def offsets(zone: tzinfo) -> tuple[timedelta | None, ...]:
        return tuple(at.astimezone(zone).utcoffset() for at in (*wanted[::12], wanted[-1]))

    def allowed(claim: Claim) -> list[tzinfo]:
        zone = claim.zone or region
        standard = standard_of(zone, wanted[0])
        if claim.kind.startswith("flat"):
            return [standard, UTC, *(each for each in named if each not in regions)]
        return {"prevailing": [zone], "standard": [standard]}.get(claim.kind, [zone, standard])

    firm = [claim for claim in claims if claim.kind not in ("perhaps", "unknown")]
    kinds = {claim.kind for claim in firm}
    # A day of 24 hours in the period may just be faulty, and is named as such when the hours are placed.
    if not kinds & {"either", "standard"} and all(zone in regions for zone in named):
        firm = [claim for claim in firm if claim.kind != "flat within"]
    left = {offsets(zone): zone for zone in reversed(allowed(firm[0]))} if firm else {offsets(home): home}
    for claim in {(claim.zone, claim.kind): claim for claim in firm}.values():
        left = {key: zone for key, zone in left.items() if key in map(offsets, allowed(claim))}
    if {claim.kind for claim in firm} == {"local"} and offsets(region) in left and len(left) > 1:
        left = {offsets(region): region}
    if len(set(map(offsets, regions))) > 1:
        left = {}
    warnings = [
        claim
        for claim in claims
        if claim.kind == "unknown"
        or (claim.kind == "perhaps" and not named and offsets(claim.zone or home) not in left)
    ]
    if len(left) == 1 and not warnings and (firm or usual not in answers):
        how = f"based on {_quoted(firm[:3])}" if firm else "because the file does not name a time zone"
        return next(iter(left.values())), how, firm[:3]
    possible = set(left) or {offsets(zone) for claim in firm for zone in allowed(claim)}
    if usual in answers and (not firm or offsets(answers[usual]) in possible):
        return answers[usual], AS_USUAL, []
    if warnings:
        message = f"It is not clear which time zone is meant by {_quoted(warnings[:3])}."
    elif not left:
        distinct = {(claim.zone, claim.kind): claim for claim in firm}
        message = f"The file gives conflicting evidence of its time zone: {_quoted(list(distinct.values()))}."
    elif "either" in kinds:
        message = (
            f"The file names standard time, in {_quoted([c for c in firm if c.kind == 'either'][:1])}, "
            "but this period includes daylight saving time. The file does not show whether its times "
            "follow daylight saving (prevailing) or not (standard)."
        )
    else:
        message = (
            f"The times do not seem to follow daylight saving, based on {_quoted(firm[:2])}. The file does "
            "not show whether they are standard time or UTC."
        )
    raise NeedsChoice(message, "clock", list(answers))


def _zone_called(name: str) -> tzinfo:
    if key := zone_keys().get(name.casefold()):
        return ZoneInfo(key)
    if (offset := offset_of(name.casefold())) is not None:
        return timezone(offset)
    raise Unreadable(f"The clock {name[:40]!r} is not {', '.join(CLOCKS)} or a zone such as America/Chicago.")


def _quoted(claims: list[Claim]) -> str:
    return listed(dict.fromkeys(str(claim.said) for claim in claims[:6]))
