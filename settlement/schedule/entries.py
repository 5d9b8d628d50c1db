"""Entering and correcting the schedule, and publishing it."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from auctions.utilities.keeping import add_class, add_utility, present_names
from auctions.utilities.matching import meant_by, utilities_of
from auctions.utilities.renaming import Moves
from formats.values.dates import month_start, months_later
from formats.values.text import count, day
from settlement.models import PlannedAuction, ScheduleEntry, SchedulePublication
from settlement.schedule.selectors import entries_of, is_published, products_for, waiting_in
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, Tenant
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, differences
from tenants.safeguards.warnings import InputWarning, warn

# An entry's own fields, with its planned auction's `name`, `on` and `has_day`.
Values = dict[str, Any]
PUBLIC_CHANGE = "The ladder on the Information Website will change."
_PLAN_FIELDS = ("name", "on", "has_day")
_OWN_FIELDS = ("utility", "customer_class", "first_day", "last_day", "tranches", "class_tranches")
_LONGEST_MONTHS = 60


def values_of(entry: ScheduleEntry) -> Values:
    own = {name: getattr(entry, name) for name in _OWN_FIELDS}
    return own | {name: getattr(entry.plan, name) for name in _PLAN_FIELDS}


def unsaved(values: Values) -> ScheduleEntry:
    plan = PlannedAuction(**{name: values[name] for name in _PLAN_FIELDS})
    return ScheduleEntry(plan=plan, **{name: values[name] for name in _OWN_FIELDS})


def period(first_day: date, last_day: date) -> str:
    """In months, if it is whole months."""
    if first_day.day != 1 or (last_day + timedelta(days=1)).day != 1:
        return f"{day(first_day)} – {day(last_day)}"
    return " – ".join(dict.fromkeys(f"{on:%b %Y}" for on in (first_day, last_day)))


def subject(entry: ScheduleEntry) -> str:
    return f"{entry.plan}: {entry.utility}, {entry.customer_class}, {period(entry.first_day, entry.last_day)}"


def quantity(entry: ScheduleEntry) -> str:
    return f"{entry.tranches} of {count(entry.class_tranches, 'tranche')}"


def faults_of(entry: ScheduleEntry) -> Iterator[tuple[str, str]]:
    """Each field that conflicts with another, and the error message for it."""
    if entry.last_day < entry.first_day:
        yield "last_day", "Delivery cannot end before it starts."
    if entry.first_day < entry.plan.on:
        yield (
            "first_day",
            f"Delivery starts on {day(entry.first_day)}, before the auction ({entry.plan.when}).",
        )
    if entry.tranches > entry.class_tranches:
        yield (
            "tranches",
            f"{entry.tranches} tranches exceed the {entry.class_tranches} in the customer class.",
        )


def _warnings(entry: ScheduleEntry) -> Iterator[InputWarning]:
    if entry.last_day >= months_later(entry.first_day, _LONGEST_MONTHS):
        yield InputWarning("delivery-long", f"{subject(entry)} runs for over five years.", "last_day")
    if entry.first_day > months_later(entry.plan.on, 36):
        message = f"{subject(entry)} starts over three years after the auction."
        yield InputWarning("delivery-far", message, "first_day")


def identity(entry: ScheduleEntry) -> tuple[object, ...]:
    """What makes two entries the same. The day is left out, so that a later sheet can set it."""
    plan = entry.plan
    return plan.name.casefold(), month_start(plan.on), entry.load_key, entry.first_day, entry.last_day


def _store(change: Change, entry: ScheduleEntry, values: Values) -> None:
    tenant = change.actor.tenant
    for field, fault in faults_of(unsaved(values)):
        raise Refused(fault, field=field)
    for name in _OWN_FIELDS:
        setattr(entry, name, values[name])
    entry.plan = _plan(tenant, **{name: values[name] for name in _PLAN_FIELDS})
    entry.save()


def _plan(tenant: Tenant, *, name: str, on: date, has_day: bool) -> PlannedAuction:
    plans = tenant.planned_auctions
    same = plans.filter(name__iexact=name, on=on, has_day=has_day).first()
    return same or plans.create(name=name, on=on, has_day=has_day)


def _with_listed_names(actor: Actor, rows: list[Values]) -> list[Values]:
    """Adds any utility or class that is new."""
    listed = {}
    for load in dict.fromkeys((row["utility"], row["customer_class"]) for row in rows):
        utility = meant_by(load[0], utilities_of(actor.tenant)) or add_utility(actor, load[0])
        if not meant_by(load[1], utility.classes.all()):
            add_class(actor, utility, load[1])
        names = present_names(actor.tenant, *load)
        listed[load] = dict(zip(("utility", "customer_class"), names, strict=True))
    return [row | listed[row["utility"], row["customer_class"]] for row in rows]


def _refuse_a_twin(tenant: Tenant, entry: ScheduleEntry) -> None:
    others = entries_of(tenant).filter(first_day=entry.first_day).exclude(pk=entry.pk)
    if any(identity(other) == identity(entry) for other in others):
        raise Refused(
            f"The schedule already has this entry ({subject(entry)}). Correct that entry, or give one of "
            "the auctions a name."
        )


def _correct(change: Change, title: str, amendments: list[Amendment], reason: str) -> None:
    tenant = change.actor.tenant
    follows = [PUBLIC_CHANGE] if is_published(tenant) else []
    publication, _ = SchedulePublication.of(tenant).get_or_create(tenant=tenant)
    correct(change, publication, Intent(title, amendments, follows), reason=reason, roles=BUYERS)


def add_entry(actor: Actor, values: Values) -> ScheduleEntry:
    with changing_tenant(actor) as change:
        _store(change, entry := ScheduleEntry(), *_with_listed_names(actor, [values]))
        _refuse_a_twin(actor.tenant, entry)
        warn(change, _warnings(entry))
        change.log("schedule.entry_added", entry=subject(entry), quantity=quantity(entry))
    return entry


def _changeable(actor: Actor, entry: ScheduleEntry) -> ScheduleEntry:
    stored = entries_of(actor.tenant).filter(pk=entry.pk).first()
    if stored is None:
        raise Refused("This entry has been removed since you opened the page.")
    if stored not in waiting_in(stored.plan):
        raise Refused("This entry has become a product of an auction. Change the product instead.")
    return stored


@approvable
def correct_entry(actor: Actor, entry: ScheduleEntry, values: Values, *, reason: str = "") -> None:
    with changing_tenant(actor) as change:
        entry = _changeable(actor, entry)
        was = subject(entry), quantity(entry)
        _store(change, entry, *_with_listed_names(actor, [values]))
        _refuse_a_twin(actor.tenant, entry)
        warn(change, _warnings(entry))
        rows = [("Entry", was[0], subject(entry)), (subject(entry), was[1], quantity(entry))]
        _correct(change, "An entry of the schedule is corrected", differences(rows), reason)


@approvable
def remove_entry(actor: Actor, entry: ScheduleEntry, *, reason: str = "") -> None:
    with changing_tenant(actor) as change:
        entry = _changeable(actor, entry)
        entry.withdraw(change.now)
        _correct(change, "An entry is removed from the schedule", [_removal(entry)], reason)


def _removal(entry: ScheduleEntry) -> Amendment:
    return Amendment(subject(entry), quantity(entry), "removed")


@approvable
def move_plan(
    actor: Actor, plan: PlannedAuction, *, name: str, on: date, has_day: bool, reason: str = ""
) -> None:
    """Gives a new date or name to all of the auction's entries that are still only planned."""
    with changing_tenant(actor) as change:
        if not (entries := waiting_in(plan)):
            raise Refused("This auction has no planned entries left.")
        for entry in entries:
            if entry.first_day < on:
                raise Refused(
                    f"The auction cannot be after delivery starts, on {day(entry.first_day)}.", field="when"
                )
            _store(change, entry, values_of(entry) | {"name": name, "on": on, "has_day": has_day})
            _refuse_a_twin(actor.tenant, entry)
        moved = differences([("Planned auction", plan, entries[0].plan)])
        _correct(change, "A planned auction is changed", moved, reason)


def compare(
    tenant: Tenant, rows: list[Values]
) -> tuple[list[tuple[Values, ScheduleEntry | None, str]], list[ScheduleEntry]]:
    """Each row with its stored entry and what importing does to it; and the planned entries with no row."""
    products = products_for(tenant, entries_of(tenant))
    stored = {identity(entry): entry for entry in products}
    found = []
    for values in rows:
        row = unsaved(values)
        if (entry := stored.pop(identity(row), None)) is None:
            outcome = "New"
        elif products[entry]:
            outcome = "Skipped: already an auction"
        else:
            outcome = "Unchanged" if _terms(entry) == _terms(row) else "Changed"
        found.append((values, entry, outcome))
    return found, [entry for entry in stored.values() if not products[entry]]


def _terms(entry: ScheduleEntry) -> str:
    return f"{quantity(entry)}, {entry.plan.when}"


@approvable
def import_entries(actor: Actor, rows: list[Values], *, replace: bool = False, reason: str = "") -> None:
    """Imports all rows or none. With `replace`, planned entries that have no row are removed."""
    with changing_tenant(actor) as change:
        found, others = compare(actor.tenant, _with_listed_names(actor, rows))
        amendments, stored = [], []
        for values, entry, outcome in found:
            if entry and outcome == "Changed":
                amendments.append(Amendment(subject(entry), _terms(entry), _terms(unsaved(values))))
            if outcome in ("New", "Changed"):
                _store(change, entry := entry or ScheduleEntry(), values)
                stored.append(entry)
        for entry in others if replace else ():
            entry.withdraw(change.now)
            amendments.append(_removal(entry))
        if not stored and not amendments:
            raise Refused("Nothing was imported, because the schedule already has every row of this sheet.")
        warn(change, (warning for entry in stored for warning in _warnings(entry)))
        if amendments:
            _correct(change, "The schedule is corrected from a sheet", amendments, reason)
        change.log("schedule.imported", entries=[f"{subject(each)}, {quantity(each)}" for each in stored])


def set_published(actor: Actor, *, published: bool) -> None:
    with changing_tenant(actor) as change:
        if published != is_published(actor.tenant):
            SchedulePublication.of(actor.tenant).update_or_create(
                tenant=actor.tenant, defaults={"is_published": published}
            )
            if published:
                change.log("schedule.published")
            else:
                change.log("schedule.taken_down")


def move_entries(*, tenant: Tenant, moves: Moves, **_: object) -> None:
    """Entries follow a utility or class that is renamed or merged."""
    entries = ScheduleEntry.of(tenant)
    for old in set(entries.values_list("utility", "customer_class")):
        if new := moves.of(*old):
            entries.filter(utility=old[0], customer_class=old[1]).update(
                utility=new[0], customer_class=new[1]
            )


def describe_entries_move(*, tenant: Tenant, moves: Moves, **_: object) -> list[str]:
    entries, moved = list(entries_of(tenant)), 0
    for entry in entries:
        if new := moves.of(entry.utility, entry.customer_class):
            entry.utility, entry.customer_class = new
            moved += 1
    if not moved:
        return []
    lines = [f"The auction schedule will use the new name in {moved} of its entries."]
    if len({identity(entry) for entry in entries}) < len(entries):
        lines.append(
            "Both have an entry for the same auction and delivery period. Both entries will count, so "
            "remove one if it repeats the other."
        )
    return lines
