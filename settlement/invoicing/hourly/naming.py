"""Which utility and class a file says that it is about, wherever it says so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auctions.models import Utility
from formats.hours.catalog import undated
from formats.hours.headings import spaced
from formats.values.legal_forms import CLEAR_LEGAL_FORMS
from formats.values.text import listed

# Any other word, such as "shopping" or "West", may make it a different series.
_SAYS_NOTHING = {
    *("load", "loads", "usage", "energy", "demand", "metered", "actual", "hourly", "value", "class", "zone"),
    *("default", "service", "sso", "price", "prices", "lmp", "rt", "real", "time", "spot", "usd", "per"),
    *("mw", "mwh", "kw", "kwh", "gw", "gwh", "wh", "csv", "tsv", "txt", "xls", "xlsx", "zip", "and", "the"),
    *("for", *CLEAR_LEGAL_FORMS),
}
# People leave these out of a utility's name.
_TRADE = {"power", "light", "electric", "electricity", "gas", "utility", "utilities"}
# These tell one copy of a file from another, and not whose it is.
_VERSIONS = {
    *("final", "initial", "preliminary", "primary", "secondary", "draft", "copy", "new", "of", "to", "v"),
    *("rev", "revised", "corrected", "updated", "resettlement", "settlement", "export", "data", "sheet"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday", "am", "pm"),
    *("est", "edt", "cst", "cdt"),
}
_LONGEST_NAME = 8


def core_words(text: str) -> list[str]:
    text = undated(spaced(text.replace("kW", " kw").replace("MWh", " mwh"))).replace("total lmp", "")
    return [word for word in text.split() if word not in _SAYS_NOTHING]


def telling_words(texts: Iterable[str]) -> set[str]:
    """Those that could be a name, though perhaps not one that the program knows."""
    # Run numbers and ids are dropped whole, before their letters can pass for words.
    plain = (part for text in texts for part in undated(text.replace("_", " ")).split() if part.isalpha())
    return {word for part in plain for word in core_words(part)} - _VERSIONS


def _named(text: str, spellings: dict[str, set[str]]) -> set[str]:
    """The longest name wins, so that West Penn Power is not also Penn Power."""
    words, found, start = core_words(text[:1000]), set(), 0
    while start < len(words):
        for end in range(min(len(words), start + _LONGEST_NAME), start, -1):
            if meant := spellings.get("".join(words[start:end])):
                if words[start - 1 : start] != ["non"]:
                    found |= meant
                start = end - 1
                break
        start += 1
    return found


def _spellings(names: Iterable[tuple[str, list[str]]]) -> dict[str, set[str]]:
    spellings: dict[str, set[str]] = {}
    for name, words in names:
        if len(spelling := "".join(words)) > 1:
            spellings.setdefault(spelling, set()).add(name)
    return spellings


@dataclass(frozen=True, slots=True)
class Labels:
    """What is written about one series."""

    # Its own heading and codes, and its sheet's name where there are several sheets.
    own: Sequence[str]
    # The file's name, the titles and the like.
    around: Sequence[str]
    # The own labels of all the file's series.
    beside: Sequence[str] = ()


class Names:
    """A program's utilities and classes, under each name that they have had."""

    def __init__(self, utilities: Iterable[Utility]) -> None:
        utilities = list(utilities)
        full = [(each.name, core_words(name)) for each in utilities for name in each.names]
        short = [(name, [word for word in words if word not in _TRADE]) for name, words in full]
        self._in_full = _spellings(full)
        self._in_short = _spellings(short) | self._in_full
        self._classes = {
            utility.name.casefold(): _spellings(
                (each.name, core_words(name)) for each in utility.classes.all() for name in each.names
            )
            for utility in utilities
        }

    def are_given(self, labels: Labels, utility: str, customer_class: str) -> bool:
        """Whether the file names both the utility and, if there is one, the class."""
        classes, texts = self._classes.get(utility.casefold(), {}), (*labels.own, *labels.around)
        return all(
            any(_is_among(name, _named(text, spellings)) for text in texts)
            for name, spellings in ((utility, self._in_short), (customer_class, classes))
            if name
        )

    def conflict(self, labels: Labels, utility: str, customer_class: str) -> str:
        """Where the file names another utility or class instead, if it does."""
        classes = self._classes.get(utility.casefold(), {}) if customer_class else {}
        # A column headed "North" may be one of any utility's zones, so there only a full name counts.
        return _conflict(labels, utility, self._in_full, self._in_short) or _conflict(
            labels, customer_class, classes, classes
        )


def _is_among(name: str, names: set[str]) -> bool:
    return name.casefold() in map(str.casefold, names)


def _conflict(labels: Labels, name: str, own: dict[str, set[str]], around: dict[str, set[str]]) -> str:
    said = [(text, _named(text, own)) for text in labels.own]
    # A file of several utilities or classes may be titled after any of them.
    is_its_own = any(_is_among(name, _named(text, around)) for text in labels.own)
    excused = {each for text in labels.beside for each in _named(text, around)} if is_its_own else set()
    said += [(text, names) for text in labels.around if not (names := _named(text, around)) <= excused]
    for text, names in said:
        if names and not _is_among(name, names):
            return f"{text[:80]!r} names {listed(sorted(names))}"
    return ""
