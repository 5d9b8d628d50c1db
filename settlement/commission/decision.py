"""The commission's window and its decision, and the release of the result."""

from datetime import datetime, timedelta

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell, tell_bidders
from auctions.publicity import made_public
from auctions.selectors import results_are_told
from formats.values.text import count, day, listed, moment
from settlement.agreements import lifecycle
from settlement.agreements.allocation import allocate, withdrawal_in_words
from settlement.commission.award_corrections import require_untouched
from settlement.commission.filing import check_filing
from settlement.commission.notices import everyone_told, tell_results
from settlement.commission.order_corrections import correct_order
from settlement.contingency import openings
from settlement.models import Review
from settlement.signers import signing_deadline
from tenants.actors import Actor
from tenants.background.sweeps import each_alone
from tenants.errors import Refused
from tenants.models import OVERSEERS, Upload
from tenants.notices.sending import people_with
from tenants.now import now
from tenants.program.business_days import BusinessDays
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent


def window_end(auction: Auction, closed_at: datetime) -> datetime:
    rules = auction.rules
    if rules.review_unit == "hours":
        return closed_at + timedelta(hours=rules.review_length)
    local = closed_at.astimezone(auction.tenant.zone)
    return datetime.combine(
        BusinessDays.of(auction.tenant).add(local.date(), rules.review_length), local.timetz()
    )


def open_review(change: AuctionChange, **_: object) -> None:
    """At the close, starts the commission's review period and opens a position for unfilled tranches."""
    auction = change.auction
    review = Review.insert(auction=auction, window_ends_at=window_end(auction, change.now))
    openings.open_unfilled(change)
    body = f"The commission's review period ends on {moment(review.window_ends_at, auction.tenant.zone)}."
    tell(change, people_with(auction.tenant, *OVERSEERS), "the auction has closed", body, page="outcome")
    if results_are_told(auction):
        tell_results(change)


@approvable
def record_order(
    actor: Actor,
    auction: Auction,
    *,
    order: str,
    rejected: list[str],
    document: Upload | None = None,
    filed_at: datetime | None = None,
) -> None:
    """`filed_at` counts against the window and starts the signing period. Without it, the present does."""
    with changing(actor, auction) as change:
        review = Review.under(auction=auction).get()
        if review.decided_at and filed_at and not review.order:
            reason = "The order was filed within the review period and entered after it ended."
            return correct_order(
                actor,
                auction,
                order=order,
                rejected=rejected,
                filed_at=filed_at,
                document=document,
                reason=reason,
            )
        if review.decided_at:
            raise Refused("The commission's decision has already been recorded.")
        check_filing(change, review, filed_at or change.now)
        for product in auction.products.filter(code__in=rejected):
            require_untouched(change, product)
        review.order, review.order_document, change.auction.rejected = order, document, sorted(rejected)
        review.auction, review.filed_at = change.auction, filed_at
        intent = _to_record(change, review)
        show_first(intent)
        require_approval(change, intent)
        change.auction.save(update_fields=["rejected"])
        _decide(change, review)


def _to_record(change: AuctionChange, review: Review) -> Intent:
    auction, copy, follows = review.auction, review.order_document, [decision_in_words(review)]
    for product in auction.products.filter(code__in=auction.rejected):
        lost = count(sum(award.tranches for award in product.awards.all()), "tranche")
        follows.append(f"{product}: its awards are set aside, and {lost} must be procured again.")
    for agreement in auction.agreements.filter(failed_at=None, signed_at__isnull=False):
        if not agreement.positions.exclude(product__code__in=auction.rejected).exists():
            follows.append(withdrawal_in_words(agreement))
    if auction.awards.exclude(product__code__in=auction.rejected).exists():
        start = (
            auction.ended_at if auction.rules.signing_from == "the-close" else review.filed_at or change.now
        )
        if sign_by := signing_deadline(auction, start):
            follows.append(f"Winners must sign by {day(sign_by)}.")
    zone = auction.tenant.zone
    return Intent(
        f"Record the commission's order on {auction.name}",
        follows=follows,
        told=[f"{everyone_told(auction)}."],
        facts=[
            ("Filed", moment(review.filed_at, zone) if review.filed_at else "At the time of recording"),
            ("End of the review period", moment(review.window_ends_at, zone)),
            ("Copy of the order", copy.name if copy else "None"),
        ],
    )


def accept_by_silence() -> None:
    """Deems results approved where the review period has ended without an order and the rules allow it."""
    overdue = Review.unscoped.filter(decided_at=None, window_ends_at__lte=now())
    each_alone(overdue.select_related("auction__tenant"), _accept_if_silence_does)


def _accept_if_silence_does(review: Review) -> None:
    if review.auction.rules.silence_accepts:
        with changing(Actor.system(review.auction.tenant), review.auction) as change:
            review.refresh_from_db()
            if review.decided_at is None:
                _decide(change, review)


def _decide(change: AuctionChange, review: Review) -> None:
    auction, were_told = change.auction, results_are_told(change.auction)
    review.auction = auction
    # The results are deemed approved when the review period ends, however late the timer is.
    review.decided_at = (review.filed_at or change.now) if review.order else review.window_ends_at
    review.save()
    if auction.products.exclude(code__in=auction.rejected).exists():
        auction.accepted_at = review.decided_at
        auction.save(update_fields=["accepted_at"])
    change.log(
        "result.decided", order=review.order or "silence", rejected=auction.rejected, filed_at=review.filed_at
    )
    if were_told:
        lifecycle.after_decision(change)
    elif auction.accepted_at:
        tell_results(change)
    else:
        allocate(change)
    body = decision_in_words(review)
    tell_bidders(change, "the commission's decision", body, page="outcome")
    tell(
        change,
        people_with(auction.tenant, *OVERSEERS),
        "the commission's decision",
        body,
        page="outcome",
    )


def decision_in_words(review: Review) -> str:
    if not review.order:
        return "The commission's review period ended without an order, so the results are deemed approved."
    if not review.auction.rejected:
        return f"The commission approved the results ({review.order})."
    rest = " and approved the rest" if review.auction.products.count() > len(review.auction.rejected) else ""
    return f"The commission rejected {listed(review.auction.rejected)}{rest} ({review.order})."


def release(actor: Actor, auction: Auction, *, names: bool) -> None:
    """Publishes the prices and, with `names`, the winners. Names never go out before prices."""
    with changing(actor, auction) as change:
        review = Review.under(auction=auction).get()
        if not change.auction.accepted_at:
            raise Refused("Results can be released only after the commission has approved them.")
        if review.names_released_at or (review.prices_released_at and not names):
            raise Refused("These results have already been released.")
        review.prices_released_at = review.prices_released_at or change.now
        review.names_released_at = change.now if names else None
        review.save()
        change.log("result.released", names=names)
        what = "prices and winners" if names else "prices"
        made_public.send(
            None, change=change, title=f"{auction.name}: {what}", body=f"The {what} are on the Results page."
        )
