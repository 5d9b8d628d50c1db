"""Which of a file's series is which class's load, or which utility's prices."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from pathlib import PurePath
from typing import Any, NamedTuple

from auctions.models import Product
from auctions.utilities.matching import utilities_of
from formats.hours.catalog import CatalogEntry, undated
from formats.hours.terms import Choices
from settlement.invoicing.hourly.naming import Labels, Names, core_words, telling_words
from settlement.models import Import
from settlement.models.billing import subject_of
from tenants.models import Tenant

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


def listed_series(entries: list[CatalogEntry], file_name: str) -> list[dict[str, Any]]:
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


def match(job: Import, shape: str, entries: list[CatalogEntry]) -> dict[Subject, int]:
    """Each subject's place among `entries`: by name, or else as it was last accepted. Never by likeness."""
    subjects, names = subjects_of(job.tenant), Names(utilities_of(job.tenant))
    beside = list(dict.fromkeys(text for entry in entries for text in entry.own))
    labels = [Labels(entry.own, [job.upload.name, *entry.around], beside) for entry in entries]
    keys = [each["key"] for each in listed_series(entries, job.upload.name)]
    accepted, places = _accepted(job.tenant), {}
    for each in subjects:
        before = accepted.get((each.key, shape))
        if before and keys.count(key := before.findings.get("key")) == 1:
            place = keys.index(key)
            if _is_as_before(before, labels[place], names):
                places[each] = place
    # Utilities may share prices, but no two classes share a load.
    loads = Counter(place for each, place in places.items() if each.customer_class)
    places = {each: place for each, place in places.items() if loads[place] <= 1}
    taken = set(places.values())
    spellings = _spellings(job.tenant, subjects)
    named: dict[Subject, list[int]] = {}
    for place, entry in enumerate(entries):
        meant = {each for name in _names(entry, job.upload.name) for each in spellings.get(name, ())}
        meant = {each for each in meant if each.kind == (entry.kind or Import.Kind.LOAD)}
        if len(meant) == 1 and place not in taken and not names.conflict(labels[place], *min(meant)):
            named.setdefault(meant.pop(), []).append(place)
    return places | {each: found[0] for each, found in named.items() if len(found) == 1}


def _is_as_before(before: Import, labels: Labels, names: Names) -> bool:
    """Whether a series in the same place of the same template is still that of the accepted import."""
    utility, customer_class = before.utility, before.customer_class
    if "words" in before.findings:
        new_words = telling_words(labels.around) - set(before.findings["words"])
    else:
        # Earlier releases kept only the file's name.
        new_words = telling_words(labels.around[:1]) - telling_words([before.upload.name])
    if names.conflict(labels, utility, customer_class):
        # One utility may be settled at another's prices, if a person chose that for this very file.
        return not customer_class and not new_words and "words" in before.findings
    return not new_words or names.are_given(labels, utility, customer_class)


def _core(text: str) -> str:
    return "".join(core_words(text))


def _names(entry: CatalogEntry, file_name: str) -> Iterator[str]:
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


def _accepted(tenant: Tenant) -> dict[tuple[str, str], Import]:
    """The import last accepted for each subject and shape."""
    jobs = tenant.imports.filter(state=Import.State.ACCEPTED, findings__has_key="shape")[:_REMEMBERED_FILES]
    return {(Subject.of(job).key, job.findings["shape"]): job for job in reversed(list(jobs))}


def usual_answers(tenant: Tenant) -> dict[str, dict[str, Choices]]:
    """By subject and shape, since another class's file may look the same and be in kW."""
    usual: dict[str, dict[str, Choices]] = {}
    for (key, shape), job in _accepted(tenant).items():
        usual.setdefault(key, {})[shape] = Choices(**job.findings["answers"])
    return usual
