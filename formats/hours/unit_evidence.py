"""The unit of a file's figures, from all that it says. Whatever is left open is a question."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from formats.errors import Unreadable
from formats.hours.terms import AS_USUAL, HEADING, UNITS, NeedsChoice, Said
from formats.hours.times.clock_words import COMPANY
from formats.values.text import listed

_UNIT = re.compile(
    r"(?P<money>(?:\$|usd|dollars?|¢|cents?|\bc|mills?) ?(?:/|per) ?)?"
    r"(?:(?P<prefix>kilo|mega|giga|(?<![a-z]))[ -]?watts?(?P<hours>[ -]?(?:hours?|hrs?))?(?![a-z])"
    r"|(?:(?<![a-z])|(?<=load)|(?<=demand)|(?<=total)|(?<=net)|(?<=avg)|(?=[kmg]wh))"
    r"(?P<letter>[kmg]?)w(?P<h>[ .·-]?h(?:rs?|s)?)?(?:(?![a-z])|(?=load|demand|usage|total|value|used|del)))",
    re.IGNORECASE,
)
_STRANGE = re.compile(
    r"(?<![a-z])([km]va(rh?|h)?|tw?wh?|therms?|(mm)?btu|[mg]j|amps?|percent|per unit|thousands?|millions?|"
    r"hundreds|tenths|multiplier|cents?|mills)(?![a-z])|¢|\(%\)|(?<![\d,.])'?000'?s?\b|(?<![a-z])[x×*] ?10+\b"
    r"|[x×*] ?1,000|\b10\^\d",
    re.IGNORECASE,
)
_SIZE = re.compile(
    r"(\b(under|over|above|below|than|to|least|from|between|and|of|total|peak|max\w*|min\w*)\b:?"
    r"|[<>≤≥=]|\d ?-)"
    r" ?\$?[\d.,]*\d[ -]?$",
    re.IGNORECASE,
)
_OF_THE_FIGURES = re.compile(
    r"$|[^ ]| [^a-z]| (load|demand|usage|values?|data|hourly|by|per|for|at|in|and|total|net|avg|average|"
    r"del\w*|rec\w*|metered|readings?|csv|xlsx?)\b",
    re.IGNORECASE,
)
_NAMES_A_UNIT = re.compile(r"^(units?( of measure\w*)?|uom) ?[:=]|^(units|uom) \S+$", re.IGNORECASE)
_BY_KEY = {name.casefold(): name for name in UNITS}


@dataclass(frozen=True, slots=True)
class Unit:
    # Empty if nothing states one.
    name: str = ""
    how: str = ""

    @property
    def factor(self) -> Decimal:
        return UNITS.get(self.name, Decimal(1))

    @property
    def is_price(self) -> bool:
        return "/" in self.name

    @property
    def is_energy(self) -> bool:
        return self.name.endswith("h") and not self.is_price


def unit_called(text: str) -> str:
    """If the text is a unit and nothing else."""
    found = _UNIT.fullmatch(text.strip("()[] ")) if len(text) < 30 else None
    return _name(found) if found else ""


def _name(found: re.Match[str]) -> str:
    letter = (found["letter"] or found["prefix"] or "")[:1]
    money = (found["money"] or "").casefold()
    currency = money and ("$/" if money[0] in "$ud" else "¢/" if money[0] in "¢c" else "?")
    return _BY_KEY.get(f"{currency}{letter}w{'h' if found['h'] or found['hours'] else ''}".casefold(), "?")


def _stated(text: str, kind: str, is_near: bool) -> Iterator[str]:
    """Each unit named; "?" for one that cannot be used, and "~" for what may not be a unit at all."""
    text = re.sub(r"(?<=[a-z]{2})(?=[KMG]?Wh?(?![a-z])|[KMG]w)|(?<=Wh)(?=[A-Z])|_", " ", text)
    text = re.sub(r"(?<=[kKMG]W)(?=[A-Z][a-z]{2})", " ", text)
    mentions = list(_UNIT.finditer(text))
    for found in mentions:
        name, before, after = _name(found), text[: found.start()], text[found.end() :]
        is_introduced = bool(re.search(r"(?i)([(\[]|\b(in|units?:?|uom:?) )$", before))
        follows_a_number = re.search(r"(?<![\w.,])(?!20\d\d\b)[\d.,]*\d[ -]?$", before)
        if _SIZE.search(before) or (follows_a_number and is_near and len(mentions) > 1):
            continue
        if found["money"] and kind == "load":
            continue
        if kind == "price" and not found["money"]:
            yield from ["?"] if is_near and name not in ("MW", "MWh", "W") else []
        elif found[0].casefold() == "w":
            yield from [name if before[-1:] not in "([" or not (before or after) else "~"] * (
                is_introduced or not (before or after)
            )
        elif follows_a_number and not is_near:
            yield from ["~"] * (name not in ("MW", "MWh"))
        elif (
            is_introduced
            or _OF_THE_FIGURES.match(after)
            or found[0].strip().casefold() not in ("kw", "gw", "mw", "wh", "watt", "watts")
            or found[0] in ("kW", "MW")
        ):
            yield name
        elif not COMPANY.match(after):
            yield "~"
    rest = _UNIT.sub(" ", text)
    is_about_figures = is_near or re.search(r"(?i)\b(in|values?|figures|units?|multiplier)\b|\(", rest)
    if (is_about_figures and _STRANGE.search(rest)) or (not mentions and _NAMES_A_UNIT.search(text)):
        yield "?"


def settle_unit(
    near: list[Said], far: list[Said], kind: str, *, in_parts: bool, chosen: str = "", usual: str = ""
) -> Unit:
    """`near` is the figures' own heading and codes. `usual` is taken only where the file leaves it open."""

    def meaning(name: str) -> object:
        # Over a whole hour, MW and MWh are the same.
        return name if name not in UNITS else (UNITS[name], Unit(name).is_price, in_parts and name[-1] == "h")

    close = {name: said for said in near for name in _stated(said.text, kind, True)}
    by_place: dict[str, dict[str, Said]] = {}
    for said in far:
        for name in _stated(said.text, kind, False):
            by_place.setdefault(said.where, {}).setdefault(name, said)
    found = dict(close)
    for in_place in by_place.values():
        # Notes on several columns name several units, and need only include this one.
        if not close or set(map(meaning, close)).isdisjoint(map(meaning, in_place)):
            found = {name: said for name, said in in_place.items() if name != "~" or not close} | found
    if kind != "price" and any("/" not in name for name in found) and not any("/" in name for name in close):
        found = {name: said for name, said in found.items() if "/" not in name or not close}
    if "~" in found and "~" in close and len(close) > 1:
        del found["~"], close["~"]
    is_clear = len(set(map(meaning, found))) == 1 and set(found) <= set(UNITS)
    if chosen:
        if (name := _BY_KEY.get(chosen.casefold(), "")) not in UNITS:
            raise Unreadable(f"The unit {chosen[:20]!r} is not one of {', '.join(UNITS)}.")
        if is_clear and close and meaning(name) != meaning(own := next(iter(close))):
            raise Unreadable(
                f"The figures are in {own}, based on {close[own]}, so they cannot be read as {name}."
            )
        return Unit(name, "as you chose")
    if is_clear:
        name = next(iter(close or found))
        return Unit(name, f"based on {found[name]}")
    options = [name for name in UNITS if not kind or ("/" in name) == (kind == "price")]
    # The last answer settles only what that file also left open: its headings are the same, and no more.
    stated = {meaning(name) for name in found if name in UNITS}
    is_strange = "?" in found and found["?"].where != HEADING
    if usual in options and not is_strange and (not stated or meaning(usual) in stated):
        return Unit(usual, AS_USUAL)
    if not found and (kind == "price" or not in_parts):
        return Unit()
    places = listed(dict.fromkeys(map(str, found.values())))
    if not found:
        message = (
            "The file does not give a unit. Intervals within an hour are averaged for power or prices, and "
            "added for energy."
        )
    elif set(found) <= set(UNITS):
        message = f"The file names more than one unit, {listed(found)}: {places}."
    else:
        message = f"It is not clear what unit is meant by {places}."
    raise NeedsChoice(message, "unit", options)
