"""What a heading, a code or a sentence says about a clock."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from formats.hours.headings import spaced
from formats.hours.terms import FILE_NAME, SHEET_NAME, Said
from formats.hours.times.stamps import offset_of
from formats.values.legal_forms import CLEAR_LEGAL_FORMS

REGIONS = {
    "e": "America/New_York",
    "c": "America/Chicago",
    "m": "America/Denver",
    "p": "America/Los_Angeles",
}


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_DAYLIGHT = r"(?:dst|day ?light(?:[ -]savings?)?(?: time)?|summer time|clock changes?|time changes?)"
_NO_DAYLIGHT = _pattern(
    rf"\b(?:no|not|non|without|never|ignor\w+|exclud\w+|unadjusted|regardless)\b"
    rf"[\w -]{{0,30}}?\b{_DAYLIGHT}\b"
    rf"|\b{_DAYLIGHT}\W{{1,3}}(?:\w+\W{{1,3}}){{0,2}}?(?:not|no|never|ignored|off|false|none|disabled)\b"
)
_ALL_YEAR = _pattern(r"\b(all year|year.round|throughout|whole year|always|fixed)\b")
_FOLLOWS = _pattern(rf"\b({_DAYLIGHT}|prevailing|wall.clock|clock time|lpt)\b")
_STANDARD = _pattern(r"\b((standard|std|winter) time|local (standard|std)|lst)\b|\((standard|std)\)")
_ZONE = _pattern(
    r"\b(?:(?P<utc>(?:utc|gmt|zulu)(?![a-z])|(?:coordinated )?universal (?:coordinated )?time|greenwich mean)"
    r" ?(?P<offset>[+-] ?\d\d?(?::?\d\d)?)?"
    r"|(?P<long>eastern|central|mountain|pacific)(?P<kind> standard| std| daylight| prevailing)?\b"
    r"|(?P<short>[ecmp][sdp]?t)\b)"
)
_NEGATED = _pattern(r"\b(not|rather than|instead of|converted from|from(?= \w+ to ))( in)? \(?$")
_AFTER_A_TIME = _pattern(r"\d:\d\d(:\d\d)? ?([ap]m)? ?\(?$")
_ABOUT_TIMES = _pattern(r"\b(times|hours|hour (ending|beginning)|time ?zone|time ?stamps?|tz|clock)\b")
_PROMISES_A_ZONE = _pattern(
    r"\btime ?zone\b"
    r"|\btime ?(s|stamps?) (are |shown |given |stated |reported |expressed )*in (?!\d|hour|the fo)"
    r"|\b(market|system|meter|server|grid|atlantic|arizona|alaska|hawaii|european|british) (\w+ )?time\b"
)
_OTHER_ZONE = re.compile(r"\b(CES?T|[WE]ES?T(?=\))|EES?T|BST|[AHNIJ][SD]T|AK[SD]T|A[ECW][SD]T|MES?Z)\b")
_OF_THE_EXPORT = _pattern(r"\b(exported|generated|printed|created|run|downloaded|updated|retrieved|as of)\b")
COMPANY = _pattern(
    r"(?: [\w&'-]+){0,3}? (power|energy|electric|gas|light|utilit\w+|corp\w+|lp|group|"
    rf"{'|'.join(sorted(CLEAR_LEGAL_FORMS))}|"
    r"holdings?|industries|services?|systems|solutions|partners|cooperative|coop|authority|district|trading|"
    r"resources|technologies|associates|edison|steel|paper|mills?|foods|manufacturing|metering)\b"
)
_GOES_ON = _pattern(
    r"$|[^ ]| [^a-z]| (time\w*|date\w*|hour\w*|interval\w*|start\w*|end\w*|begin\w*|he|hb|load|prices?|lmp|"
    r"data|all|year|and|or|with\w*|no|not|is|for|in|throughout|clock|zone|[kmg]wh?|csv|xlsx?)\b"
)


@dataclass(frozen=True, slots=True)
class Claim:
    said: Said
    # None for wherever the file is from.
    zone: tzinfo | None = None
    # "prevailing", "standard"; "either" for EST, which people write for both; "local" if it does not say;
    # "perhaps" if the words may be about something else; "unknown" if they cannot be interpreted.
    kind: str = "local"


@cache
def zone_keys() -> dict[str, str]:
    """Listing the zones opens every one of their files."""
    return {key.casefold(): key for key in available_timezones()}


def claims_in(said: Said, *, about_times: bool = False) -> Iterator[Claim]:
    """`about_times` is for a time's own heading or code, where even "Central" or "ET" is a zone."""
    for clause in re.split(r"[;|]|\. ", said.text):
        is_about = about_times or bool(_ABOUT_TIMES.search(clause))
        if not _OF_THE_EXPORT.search(clause) or is_about:
            yield from _in_clause(said, clause.strip(), is_about, about_times)


def _in_clause(said: Said, clause: str, is_about: bool, is_label: bool) -> Iterator[Claim]:
    for name in re.findall(r"\b[A-Za-z]{2,12}/[\w/+-]+", clause):
        if name.partition("/")[0].casefold() in ("america", "us", "etc", "europe", "canada") and (
            key := zone_keys().get(name.casefold())
        ):
            yield Claim(said, ZoneInfo(key))
            return
    text = spaced(clause).replace("−", "-").replace("–", "-")
    mentions = list(_ZONE.finditer(text))
    zones = [claim for found in mentions if (claim := _zone(said, text, found, is_about, is_label))]
    # "(UTC-05:00) Eastern" is how Windows names the wall clock, and "EST (UTC-5)" says no more than EST.
    if any(found["offset"] for found in mentions) and (named := [c for c in zones if _is_region(c)]):
        zones = named
    never = _NO_DAYLIGHT.search(text)
    follows = not never and (_FOLLOWS.search(text) or any(claim.kind == "prevailing" for claim in zones))
    standard = _STANDARD.search(text) or any(claim.kind == "either" for claim in zones)
    is_fixed = any(not _is_region(claim) and claim.kind != "perhaps" for claim in zones)
    yield from (claim if claim.kind == "perhaps" else Claim(said, claim.zone) for claim in zones)
    if is_fixed:
        return
    if never or (standard and not follows and _ALL_YEAR.search(text)):
        yield Claim(said, kind="standard")
    elif follows and (zones or is_about or re.search("(?i)time|adjusted|observ|dst", text)):
        yield Claim(said, kind="prevailing")
    elif standard or (is_label and text.casefold() in ("standard", "std")):
        yield Claim(said, kind="either")
    elif _OTHER_ZONE.search(text) and not zones:
        yield Claim(said, kind="unknown")
    elif re.search(r"(?i)\blocal\b", text) and (is_about or "local time" in text.casefold()):
        yield Claim(said)
    elif not zones and _PROMISES_A_ZONE.search(text):
        offset = re.search(r"(?<![\w:])[+-]\d\d?(:\d\d)?$", text)
        hours = offset_of(offset[0]) if offset else None
        yield Claim(said, kind="unknown") if hours is None else Claim(said, timezone(hours))


def _is_region(claim: Claim) -> bool:
    return isinstance(claim.zone, ZoneInfo)


def _zone(said: Said, text: str, found: re.Match[str], is_about: bool, is_label: bool) -> Claim | None:
    before, after = text[: found.start()], text[found.end() :]
    if found["utc"] and not found["offset"] and found[0].endswith(" "):
        after = f" {after}"
    goes_on = _GOES_ON.match(after)
    is_introduced = re.search(r"(?i)(\b(in|are|is|zone|tz)\W{1,3}|[(\[]|:\d\d\) )$", before)
    if _NEGATED.search(before) or (COMPANY.match(after) and not is_introduced and not goes_on):
        return None
    is_a_time = after.casefold().startswith(" time") or bool(found["kind"] and goes_on)
    is_plain = bool(goes_on and (is_label or (is_about and is_introduced)))
    if found["utc"]:
        offset = offset_of((found["offset"] or "+0").replace(" ", "")) or timedelta(0)
        zone: tzinfo = timezone(offset) if offset else UTC
        kind = "local"
    else:
        name = found["long"] or found["short"]
        # Otherwise "Central" is a place, "CT" a state and "est" an estimate.
        is_evident = len(name) == 3 and (name.isupper() or said.where in (FILE_NAME, SHEET_NAME))
        if not (is_a_time or is_plain or is_evident):
            is_bracketed = before.endswith("(") and after.startswith(")") and name.casefold() != "est"
            return Claim(said, ZoneInfo(REGIONS[name[0].lower()]), "perhaps") if is_bracketed else None
        zone = ZoneInfo(REGIONS[name[0].lower()])
        letter = (found["kind"] or "").strip()[:1] if found["long"] else name[1:-1]
        kind = {"s": "either", "d": "prevailing", "p": "prevailing"}.get(letter.lower(), "local")
    if _AFTER_A_TIME.search(before) or not (goes_on or is_introduced or is_label):
        kind = "perhaps"
    return Claim(said, zone, kind)
