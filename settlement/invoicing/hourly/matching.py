"""Which of a file's series is which class's load, or which utility's prices."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from pathlib import PurePath
from typing import Any, NamedTuple

from auctions.models import Product
from auctions.utilities.matching import utilities_of
from formats.hours.catalogue import Entry, undated
from formats.hours.headings import spaced
from formats.hours.terms import Choices
from settlement.models import Import
from settlement.models.billing import subject_of
from tenants.models import Tenant

# Any other word, such as "shopping" or "West", may make it a different series.
_SAYS_NOTHING = {
    *("load", "loads", "usage", "energy", "demand", "metered", "actual", "hourly", "value", "class", "zone"),
    *(
        "default",
        "service",
        "sso",
        "price",
        "prices",
        "lmp",
        "rt",
        "real",
        "time",
        "spot",
        "usd",
        "per",
        "for",
    ),
    *("mw", "mwh", "kw", "kwh", "gw", "gwh", "wh", "csv", "tsv", "txt", "xls", "xlsx", "zip", "and", "the"),
    *("co", "company", "inc", "llc"),
}
_REMEMBERED_FILES = 1_000


class Subject(NamedTuple):
    utility: str
    # Empty for prices.
    customer_class: str

    def __str__(self) -> str:
        return subject_of(*self)

    @property
    def key(self) -> str:
        return "|".join(self).casefold()

    @property
    def kind(self) -> str:
        return Import.Kind.LOAD if self.customer_class else Import.Kind.PRICE

    @classmethod
    def of(cls, job: Import) -> "Subject":
        return cls(job.utility, job.customer_class)


def subjects_of(tenant: Tenant) -> list[Subject]:
    products = Product.of(tenant).filter(auction__review__isnull=False)
    loads = [Subject(*names) for names in products.values_list("utility", "customer_class")]
    every = {each.key: each for load in loads for each in (load, Subject(load.utility, ""))}
    return sorted(every.values(), key=lambda each: (not each.customer_class, each.key))


def listed_series(entries: list[Entry], file_name: str) -> list[dict[str, Any]]:
    """As stored. The `key` finds a series again next month, and a lone one is known by its file's name."""
    return [
        {
            "label": entry.label,
            "kind": entry.kind,
            "choices": {name: value for name, value in asdict(entry.choices).items() if value},
            "key": undated(
                " ".join([file_name, *entry.context]) if len(entries) == 1 else entry.choices.sheet
            )
            + f"|{entry.choices.series}|{entry.choices.column}".casefold(),
        }
        for entry in entries
    ]


def match(job: Import, shape: str, entries: list[Entry]) -> dict[Subject, int]:
    """Each subject's place among `entries`: as it was last accepted, or else by name. Never by likeness."""
    subjects, keys = (
        subjects_of(job.tenant),
        [each["key"] for each in listed_series(entries, job.upload.name)],
    )
    before = {
        key: found.get("key")
        for (key, its_shape), found in _accepted(job.tenant).items()
        if its_shape == shape
    }
    places = {each: keys.index(key) for each in subjects if keys.count(key := before.get(each.key)) == 1}
    # Utilities may share prices, but no two classes share a load.
    loads = Counter(place for each, place in places.items() if each.customer_class)
    places = {each: place for each, place in places.items() if loads[place] <= 1}
    taken = set(places.values())
    spellings = _spellings(job.tenant, subjects)
    named: dict[Subject, list[int]] = {}
    for place, entry in enumerate(entries):
        meant = {each for name in _names(entry, job.upload.name) for each in spellings.get(name, ())}
        meant = {each for each in meant if each.kind == (entry.kind or Import.Kind.LOAD)}
        if len(meant) == 1 and place not in taken:
            named.setdefault(meant.pop(), []).append(place)
    return {each: found[0] for each, found in named.items() if len(found) == 1} | places


def _core(text: str) -> str:
    text = undated(spaced(text.replace("kW", " kw").replace("MWh", " mwh"))).replace("total lmp", "")
    return "".join(word for word in text.split() if word not in _SAYS_NOTHING)


def _names(entry: Entry, file_name: str) -> Iterator[str]:
    own = "".join(map(_core, entry.names))
    context = [core for text in (*entry.context[:5], PurePath(file_name).stem) if (core := _core(text))]
    # With nothing to tell it apart and nothing else said, it is whatever there is only one of.
    yield from [own] if own or not context else []
    for size in (1, 2):
        yield from ("".join(words) + own for words in combinations(context, size))


def _spellings(tenant: Tenant, subjects: list[Subject]) -> dict[str, set[Subject]]:
    utilities = {utility.name.casefold(): utility for utility in utilities_of(tenant)}
    is_alone = len({each.utility.casefold() for each in subjects}) == 1
    spellings: dict[str, set[Subject]] = {}
    for each in subjects:
        utility = utilities.get(each.utility.casefold())
        classes = [c for c in (utility.classes.all() if utility else ()) if c.name == each.customer_class]
        for first in (*map(_core, utility.names if utility else [each.utility]), *[""] * is_alone):
            for second in map(_core, classes[0].names if classes else [each.customer_class]):
                for name in (first + second, second + first):
                    spellings.setdefault(name, set()).add(each)
    return spellings


def _accepted(tenant: Tenant) -> dict[tuple[str, str], dict[str, Any]]:
    """The findings last accepted for each subject and shape."""
    jobs = tenant.imports.filter(state=Import.State.ACCEPTED, findings__has_key="shape")[:_REMEMBERED_FILES]
    return {(Subject.of(job).key, job.findings["shape"]): job.findings for job in reversed(list(jobs))}


def usual_answers(tenant: Tenant) -> dict[str, dict[str, Choices]]:
    """By subject and shape, since another class's file may look the same and be in kW."""
    usual: dict[str, dict[str, Choices]] = {}
    for (key, shape), findings in _accepted(tenant).items():
        usual.setdefault(key, {})[shape] = Choices(**findings["answers"])
    return usual
