"""The supply plan as a list, and ways of opening positions that allocation has replaced."""

from datetime import date

from django.db.models import F

from auctions.changes import AuctionChange
from auctions.models import Product
from settlement.contingency.openings import new_opening, rejected_openings
from settlement.models import Opening, Position
from settlement.supply.plan import Month, bands_of, months_of
from tenants.models import Tenant


def supply_plan(tenant: Tenant) -> list[tuple[str, list[Month]]]:
    return [
        (str(band), [band.in_month(month) for month in months_of(band.products)]) for band in bands_of(tenant)
    ]


def reject_awards(change: AuctionChange, product: Product) -> int:
    """Returns how many tranches were awarded."""
    Position.under(product=product).update(withdrawn_at=change.now)
    awards = list(product.awards.all())
    for award in awards:
        # A voided winner already has none.
        winner = change.auction.bidders.filter(pk=award.bidder_id, tranches_won__gt=0)
        winner.update(tranches_won=F("tranches_won") - award.tranches)
    awarded = sum(award.tranches for award in awards)
    open_rejected(change, product, awarded)
    return awarded


def open_rejected(change: AuctionChange, product: Product, awarded: int) -> None:
    # Voided awards are rejected with the rest.
    product.openings.filter(cause=Opening.Cause.VOIDED).update(withdrawn_at=change.now)
    Opening.insert_all(rejected_openings(change, product, awarded))


def open_failed(change: AuctionChange, position: Position, cause: Opening.Cause, first_day: date) -> None:
    opening = new_opening(
        change, position.product, cause, position.tranches, list(change.auction.rules.default_path)
    )
    opening.first_day, opening.failed = first_day, position.agreement
    opening.save()


def open_voided(change: AuctionChange, product: Product, tranches: int) -> None:
    new_opening(
        change, product, Opening.Cause.VOIDED, tranches, list(change.auction.rules.default_path)
    ).save()
