"""Rejecting a product's awards after all, or restoring them. Each yields what it did, in words."""

from collections.abc import Iterator
from datetime import date

from django.db.models import F

from auctions.changes import AuctionChange, changing
from auctions.models import Product
from auctions.publicity import publicise
from auctions.registration import apply_load_cap
from formats.text import count, day
from qualification.selectors import voided_companies
from settlement import openings
from settlement.corrections.resting import refuse_if_relied_on
from settlement.models import Agreement, Opening, Position
from tenants.errors import Refused

_REMEDY = "End that agreement from a date instead, by declaring a default."


def require_untouched(change: AuctionChange, product: Product) -> None:
    """Only the auction's own awards can be taken back: none served, ended or placed since."""
    refuse_if_relied_on(Position.unscoped.filter(product=product), change.today, _REMEDY)
    for opening in product.openings.all():
        if opening.failed and opening.cause in (Opening.Cause.UNSIGNED, Opening.Cause.DEFAULTED):
            raise Refused(f"The agreement of {opening.failed.company} for {product} has since been ended.")
        _require_unplaced(opening)
        if opening.cause == Opening.Cause.VOIDED and opening.is_rebid:
            raise Refused(f"Voided tranches of {product} have since gone into a later auction.")


def _require_unplaced(opening: Opening) -> None:
    if opening.remaining < opening.tranches:
        raise Refused(f"Open tranches of {opening.product} have since been awarded to a supplier.")
    if opening.is_open and opening.offers.filter(step=opening.step).exists():
        raise Refused(f"Open tranches of {opening.product} are on offer to suppliers. Wait for that to end.")


def reject(change: AuctionChange, product: Product) -> Iterator[str]:
    require_untouched(change, product)
    if awarded := openings.reject_awards(change, product):
        yield f"{product}: its awards fall away, and {count(awarded, 'tranche')} must be bought again."


def restore(change: AuctionChange, product: Product, sign_by: date | None, *, draw: bool) -> Iterator[str]:
    """`draw` is false if no agreements exist yet, since all of them are then drawn up together."""
    auction, voided = change.auction, set(voided_companies(change.auction))
    if product.first_day <= change.today and product.awards.exists():
        raise Refused(
            f"Delivery of {product} began on {day(product.first_day)} without its winners, so their awards "
            "cannot be restored. Place the rest from its open position."
        )
    for opening in product.openings.filter(cause=Opening.Cause.REJECTED):
        _require_unplaced(opening)
        if opening.is_rebid:
            yield _take_back(change, opening)
        opening.offers.all().delete()
        opening.delete()
    for award in product.awards.select_related("bidder__company").order_by("bidder__company__name", "price"):
        company = award.bidder.company
        if company.pk in voided and draw:
            openings.open_voided(change, product, award.tranches)
        if company.pk in voided:
            yield f"{product}: the award of {company} stays void, under its sanction."
            continue
        auction.bidders.filter(pk=award.bidder_id).update(tranches_won=F("tranches_won") + award.tranches)
        yield f"{product}: {company} has its {count(award.tranches, 'tranche')} again."
        if draw:
            # What is signed is not added to, and what is not keeps its own deadline.
            terms = {"company": company, "signed_at": None, "failed_at": None, "sign_by": sign_by}
            agreement = auction.agreements.filter(**terms).first()
            Position.unscoped.create(
                agreement=agreement or Agreement.unscoped.create(auction=auction, **terms),
                product=product,
                tranches=award.tranches,
                price=award.price,
                first_day=product.first_day,
                last_day=product.last_day,
            )


def _take_back(change: AuctionChange, opening: Opening) -> str:
    assert opening.rebid_as
    with changing(change.actor, opening.rebid_as.auction) as later:
        if not later.auction.is_preparing:
            raise Refused(f"The tranches of {opening.product} have since been put to bid in {later.auction}.")
        product = later.auction.products.get(pk=opening.rebid_as.pk)
        code, before, product.target = (
            product.code,
            product.target,
            max(0, product.target - opening.remaining),
        )
        if product.target:
            product.save(update_fields=["target"])
            later.log("product.saved", code=code, target=product.target)
        else:
            later.log("product.removed", code=code)
            product.delete()
        later.log(
            "amendment.tranches_returned",
            product=code,
            tranches=opening.remaining,
            source=change.auction.name,
        )
        publicise(later, "target lowered", f"{code}, target: was {before}; is now {product.target}.")
        apply_load_cap(later)
    return f"{count(opening.remaining, 'tranche')} of {code} will leave {later.auction}."
