"""A decision that supersedes the recorded one: an order entered wrongly or late, or one made on appeal."""

from collections.abc import Iterator
from datetime import date, datetime

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.publicity import made_public
from auctions.selectors import results_are_told
from formats.values.text import day, listed, moment
from settlement.agreements import lifecycle
from settlement.agreements.allocation import allocate
from settlement.commission import award_corrections
from settlement.commission.filing import check_filing
from settlement.commission.notices import everyone_told, tell_results
from settlement.commission.publication import amendment_due, release_changes
from settlement.models import Agreement, Position, Review
from settlement.signers import deadline_of, signing_deadline
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import OVERSEERS, Person, Upload
from tenants.notices.sending import people_with
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences


@approvable
def correct_order(
    actor: Actor,
    auction: Auction,
    *,
    order: str,
    rejected: list[str],
    filed_at: datetime | None = None,
    document: Upload | None = None,
    on_appeal: bool = False,
    reason: str = "",
) -> None:
    """An empty `order` says that there was none. With no `document`, the same order keeps its copy."""
    with changing(actor, auction) as change:
        auction, review = change.auction, Review.under(auction=auction).get()
        review.auction = auction
        if not review.decided_at:
            raise Refused("No decision is recorded yet.")
        before, was_rejected = _as_shown(review), set(auction.rejected)
        were_told, old_deadline = results_are_told(auction), deadline_of(auction)
        _redecide(change, review, order, sorted(set(rejected)) if order else [], filed_at, on_appeal)
        if document or on_appeal or not order:
            review.order_document = document if order else None
        follows = [
            *(() if on_appeal else _move_deadline(auction, review, old_deadline)),
            *_move_awards(change, review, was_rejected, on_appeal),
        ]
        if auction.accepted_at and not were_told:
            tell_results(change)
            follows.append("Bidders receive their result notices, and agreements are prepared.")
        follows += _signing(auction) if was_rejected - set(auction.rejected) else []
        is_public = bool(review.prices_released_at)
        if is_public and not auction.accepted_at:
            review.prices_released_at = review.names_released_at = None
            follows.append("The results are removed from the Information Website.")
        review.save()
        follows += release_changes(review, was_rejected) if is_public and auction.accepted_at else []
        follows += amendment_due(review)
        how = "changed on appeal" if on_appeal else "corrected"
        intent = Intent(
            f"{auction.name}: the commission's decision is {how}",
            differences((label, before[label], value) for label, value in _as_shown(review).items()),
            follows,
            [f"{everyone_told(auction)}, with the reason."]
            + ["The Information Website and its subscribers, without the reason."] * is_public,
        )
        bidders = Person.objects.filter(memberships__company__registrations__auction=auction)
        told = [*bidders, *people_with(actor.tenant, *OVERSEERS)]
        correct(change, review, intent, reason=reason, tell=told, link=actor.url("outcome", auction.pk))
        if is_public:
            body = "\n".join(f"{each}." for each in intent.amendments)
            made_public.send(None, change=change, title=intent.title, body=body)


def _as_shown(review: Review) -> dict[str, object]:
    auction, copy = review.auction, review.order_document
    verdict = f"{listed(auction.rejected)} rejected" if auction.rejected else "approved"
    return {
        "Order": review.order,
        "Filed": review.filed_at and moment(review.filed_at, auction.tenant.zone, seconds=True),
        "Result": (verdict if review.order else "deemed approved") if review.decided_at else "pending",
        "Copy of the order": copy and f"{copy.name} ({copy.sha256[:8]})",
    }


def _redecide(
    change: AuctionChange,
    review: Review,
    order: str,
    rejected: list[str],
    filed_at: datetime | None,
    on_appeal: bool,
) -> None:
    auction = change.auction
    assert review.decided_at
    for code in sorted(set(rejected) - set(auction.products.values_list("code", flat=True))):
        raise Refused(f"There is no product {code}.", field="rejected")
    if order:
        if filed_at is None:
            raise Refused("Enter the time at which the order was filed.", field="filed_at")
        if on_appeal and filed_at < review.decided_at.replace(microsecond=0):
            earlier = moment(review.decided_at, auction.tenant.zone)
            raise Refused(
                f"An order on appeal must be filed after the decision of {earlier}.", field="filed_at"
            )
        check_filing(change, review, filed_at, on_appeal=on_appeal)
        review.decided_at = filed_at
    else:
        is_silent = auction.rules.silence_accepts and change.now >= review.window_ends_at
        review.decided_at = review.window_ends_at if is_silent else None
    review.order, review.filed_at = order, filed_at if order else None
    if not auction.products.exclude(code__in=rejected).exists():
        auction.accepted_at = None
    elif not (on_appeal and order and auction.accepted_at):
        # What was accepted all along keeps its date through an appeal.
        auction.accepted_at = review.decided_at
    auction.rejected = rejected
    auction.save(update_fields=["rejected", "accepted_at"])


def _move_awards(
    change: AuctionChange, review: Review, was_rejected: set[str], on_appeal: bool
) -> Iterator[str]:
    auction = change.auction
    sign_by = deadline_of(auction)
    if review.decided_at and (on_appeal or not sign_by or sign_by < change.today):
        # A winner that is told late still gets the whole signing period.
        sign_by = signing_deadline(auction, review.decided_at)
        if sign_by and sign_by < change.today:
            sign_by = signing_deadline(auction, change.now)
    for product in auction.products.all():
        if product.code in auction.rejected and product.code not in was_rejected:
            yield from award_corrections.reject(change, product)
        elif product.code in was_rejected and product.code not in auction.rejected:
            yield from award_corrections.restore(change, product, sign_by, draw=False)
    if not review.decided_at:
        yield "The commission's decision is pending again."
        for product in auction.products.all():
            award_corrections.require_untouched(change, product)
            award_corrections.require_unplaced(product)
    lifecycle.set_deadlines(auction)
    yield from allocate(change, sign_by=sign_by)


def _move_deadline(auction: Auction, review: Review, old: date | None) -> Iterator[str]:
    """A wholly rejected result has no deadline, so its agreements keep theirs in case they return."""
    new = deadline_of(auction)
    won = Position.ever_under(award__auction=auction).values("agreement")
    waiting = Agreement.ever_under(auction=auction).filter(pk__in=won, sign_by=old, ending="")
    if old and new != old and (new or not review.decided_at) and waiting.update(sign_by=new) and new:
        yield f"The signing period ends on {day(new)}, not {day(old)}."


def _signing(auction: Auction) -> Iterator[str]:
    for each in auction.agreements.filter(signed_at=None, failed_at=None, sign_by__isnull=False):
        assert each.sign_by
        yield f"{each.company} must sign by {day(each.sign_by)}."
    incomplete = auction.agreements.filter(credit_met_at=None, failed_at=None).values("company")
    returned = auction.instruments.filter(company__in=incomplete, returned_at__isnull=False)
    for name in sorted(set(returned.values_list("company__name", flat=True))):
        yield f"The pre-bid security of {name} has already been returned, but its agreement is not complete."
