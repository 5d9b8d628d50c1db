"""Whether a product's awards can be rejected after all, or restored, and what that means, in words."""

from collections.abc import Iterator
from datetime import date, datetime, time

from django.db.models import QuerySet

from auctions.changes import AuctionChange
from auctions.models import Product
from bidding.rounds.awards import named_awards
from formats.values.text import count, day
from qualification.selectors import voided_companies
from settlement.agreements.allocation import allocate
from settlement.agreements.dependents import refuse_if_relied_on
from settlement.models import Agreement, Opening, Position
from tenants.errors import Refused

_REMEDY = "End that agreement from a date instead, by declaring a default."


def require_untouched(change: AuctionChange, product: Product) -> None:
    """Only the auction's own awards can be taken back: none that has been served or invoiced."""
    refuse_if_relied_on(product.positions.filter(award__isnull=False), change.today, _REMEDY)


def _ended_agreements(product: Product) -> QuerySet[Agreement]:
    won = Position.ever_under(product=product).filter(award__isnull=False)
    return (
        Agreement.ever_under(auction=product.auction)
        .filter(pk__in=won.values("agreement"))
        .exclude(ending="")
    )


def require_unplaced(product: Product) -> None:
    """No agreement is ended, and no tranches are placed, while the commission has yet to decide."""
    if agreement := _ended_agreements(product).first():
        raise Refused(
            f"The agreement of {agreement.company} for {product} has since been ended. Correct that first."
        )
    for opening in product.openings.all():
        if opening.remaining < opening.tranches:
            raise Refused(f"Open tranches of {product} have since been awarded to a supplier.")
        if opening.is_open and opening.offers.filter(step=opening.step).exists():
            raise Refused(
                f"Open tranches of {product} are being offered to suppliers. Wait until the offer ends."
            )


def reject(change: AuctionChange, product: Product) -> Iterator[str]:
    require_untouched(change, product)
    if awarded := sum(award.tranches for award in product.awards.all()):
        yield f"{product}: its awards are set aside, and {count(awarded, 'tranche')} must be procured again."
    for agreement in _ended_agreements(product):
        yield f"The agreement of {agreement.company} stays ended, with any costs, until that is corrected."


def restore(change: AuctionChange, product: Product, sign_by: date | None, *, draw: bool) -> Iterator[str]:
    """With `draw`, the agreements follow at once. Otherwise the caller must `allocate`."""
    start = datetime.combine(product.first_day, time(), change.actor.tenant.zone)
    opened = product.openings.filter(cause=Opening.Cause.REJECTED, opened_at__lt=start)
    if start <= change.now and opened.exists():
        raise Refused(
            f"Delivery of {product} began on {day(product.first_day)} without its winners, so their awards "
            "cannot be restored. Place the rest from its open position."
        )
    voided = voided_companies(change.auction)
    for award in named_awards(change.auction).filter(product=product):
        company = award.bidder.company
        if company.pk in voided:
            yield f"{product}: the award of {company} stays void, under its sanction."
        else:
            yield f"{product}: {company} has its {count(award.tranches, 'tranche')} again."
    if draw:
        yield from allocate(change, sign_by=sign_by)
