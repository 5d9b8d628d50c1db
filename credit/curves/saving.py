"""Storing, correcting and withdrawing forward curves. Each change revises the statements that it affects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

from auctions.models import Auction
from auctions.utilities.matching import bare
from credit.curves.warnings import STALE_BUSINESS_DAYS, jump_warnings, price_warnings
from credit.models import Curve, MarginTerms
from credit.statements.making import MARGIN_IS_OFF, reprice_earlier, restate
from credit.valuation.book import Book
from credit.valuation.market import INITIAL_CURVE_WINDOW
from credit.valuation.quotes import Quote, quotes_in
from formats.values.text import day, listed
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role, Tenant
from tenants.program.business_days import BusinessDays
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, differences
from tenants.safeguards.warnings import InputWarning, warn

MOST_CURVES = 60
FOLLOWS = (
    "Each statement whose prices change gets a new revision, and the earlier one is kept. No call "
    "is issued or changed."
)


@dataclass(frozen=True, slots=True)
class NewCurve:
    on: date
    location: str
    # As `Curve.quotes` holds them.
    stored: list[list[Any]]

    @classmethod
    def of(cls, on: date, location: str, quotes: Sequence[Quote]) -> Self:
        in_order = sorted(quotes, key=lambda each: (each.first, each.last))
        return cls(on, location, [each.stored() for each in in_order])

    @property
    def quotes(self) -> list[Quote]:
        return quotes_in(self.stored)

    def __str__(self) -> str:
        return f"{self.location}, {day(self.on)}"


def location_meant(name: str, terms: MarginTerms) -> str:
    return next((known for known in terms.locations if bare(known) == bare(name)), "")


def _on_file(tenant: Tenant, new: NewCurve) -> Curve | None:
    return tenant.curves.filter(date=new.on, location__iexact=new.location).first()


def replaced_by(tenant: Tenant, curves: Sequence[NewCurve]) -> list[tuple[Curve, NewCurve]]:
    return [
        (old, new)
        for new in curves[:MOST_CURVES]
        if (old := _on_file(tenant, new)) and old.quotes != new.stored
    ]


def amendments_of(replaced: list[tuple[Curve, NewCurve]]) -> list[Amendment]:
    rows = []
    for old, new in replaced:
        before, after = (
            {each.period: " and ".join(each.shown) for each in quotes}
            for quotes in (quotes_in(old.quotes), new.quotes)
        )
        prefix = f"{new}: " if len(replaced) > 1 else ""
        rows += [(prefix + period, before.get(period), after.get(period)) for period in before | after]
    return differences(rows)


@approvable
def save_curves(
    actor: Actor, curves: list[NewCurve], *, file_name: str = "", reason: str = ""
) -> list[Curve]:
    """A curve that is already on file with the same prices is left as it is, so a retry changes nothing."""
    require_duty(actor, Role.CREDIT)
    tenant = actor.tenant
    with changing_tenant(actor) as change:
        book = Book(tenant, change.today)
        _check(book, curves)
        replaced, saved, added = replaced_by(tenant, curves), [], []
        for old, _ in replaced:
            old.withdraw(change.now)
        for new in sorted(curves, key=lambda each: each.on):
            if not (curve := _on_file(tenant, new)):
                values: dict[str, Any] = {
                    "date": new.on,
                    "location": new.location,
                    "file_name": file_name[:200],
                }
                curve = Curve.insert(tenant=tenant, quotes=new.stored, by=actor.name, at=change.now, **values)
                change.log("curve.saved", quotes=len(new.stored), **values)
                added.append(new)
            saved.append(curve)
        warn(change, _warnings(book, added, is_correction=bool(replaced)))
        if replaced:
            title = f"The forward curve is corrected: {listed(str(new) for _, new in replaced)}"
            intent = Intent(title, amendments_of(replaced), [FOLLOWS])
            correct(change, replaced[0][0], intent, reason=reason, roles=CREDIT_STAFF)
        for old, _ in replaced:
            _reprice(change, old, "A curve was corrected")
        if added:
            restate(change, "positions", "A curve was corrected" if replaced else "A curve was added")
        return saved


@approvable
def withdraw_curve(actor: Actor, curve: Curve, *, reason: str = "") -> None:
    """For a curve that was given the wrong date or location."""
    require_duty(actor, Role.CREDIT)
    with changing_tenant(actor) as change:
        if not curve.own_row().exists():
            raise Refused("This curve has already been withdrawn or replaced.")
        name = f"{curve.location}, {day(curve.date)}"
        intent = Intent("A forward curve is withdrawn", [Amendment(name, "In use", "Withdrawn")], [FOLLOWS])
        correct(change, curve, intent, reason=reason, roles=CREDIT_STAFF)
        curve.withdraw(change.now)
        _reprice(change, curve, "A curve was withdrawn")
        restate(change, "positions", "A curve was withdrawn")


def _reprice(change: Change, old: Curve, cause: str) -> None:
    """The next curve's own date is included, since that day's first statement may have come before it."""
    later = change.actor.tenant.curves.filter(location__iexact=old.location, date__gt=old.date).last()
    reprice_earlier(change, old.date, later.date if later else change.today, cause)


def _check(book: Book, curves: list[NewCurve]) -> None:
    if not book.terms:
        raise Refused(MARGIN_IS_OFF)
    if len(curves) > MOST_CURVES:
        raise Refused(f"There are {len(curves)} dates and locations. The limit is {MOST_CURVES} per upload.")
    for new in curves:
        if new.location not in book.terms.locations:
            known = listed(book.terms.locations)
            raise Refused(
                f"“{new.location[:80]}” is not a location in the margin terms, which name {known}.",
                field="location",
            )
        if not date(2000, 1, 1) <= new.on <= book.on:
            raise Refused(
                f"The curve is dated {day(new.on)}. Its date must be from 2000 through today.", field="date"
            )


def _warnings(book: Book, added: list[NewCurve], *, is_correction: bool) -> Iterator[InputWarning]:
    for new in added:
        yield from price_warnings(str(new), new.quotes)
        # After a month, any move is plausible.
        recent = book.tenant.curves.filter(location=new.location, date__gte=new.on - timedelta(days=31))
        if earlier := recent.filter(date__lt=new.on).first():
            yield from jump_warnings(str(new), new.quotes, earlier.date, quotes_in(earlier.quotes))
    if added and not is_correction:
        newest = max(added, key=lambda each: each.on)
        ended = book.tenant.auctions.filter(kind=Auction.Kind.REAL).values_list("ended_at", flat=True)
        closes = {at.astimezone(book.tenant.zone).date() for at in ended if at}
        is_initial = any(close - INITIAL_CURVE_WINDOW <= newest.on <= close for close in closes)
        if newest.on < BusinessDays.of(book.tenant).add(book.on, -STALE_BUSINESS_DAYS) and not is_initial:
            message = (
                f"{newest}: the curve is more than {STALE_BUSINESS_DAYS} business days old. Check its date."
            )
            yield InputWarning("curve-stale", message, "date")
