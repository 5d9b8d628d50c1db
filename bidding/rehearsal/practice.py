"""A bidder's private auction against robots, in which a round ends as soon as it has bid."""

from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from auctions.models import Auction, Bidder
from auctions.rulebooks.mechanisms import CLOCK
from bidding.console.controls import cancel
from bidding.mechanisms.lesson import Lesson
from bidding.models import BidderResult
from bidding.rehearsal.lessons import LESSONS
from bidding.rehearsal.stage import Staging, harmless_rules, like, stage
from bidding.simulation.robots import Script
from bidding.start.starting import start_auction
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import AuditEntry

MAX_A_DAY = 50
_ROUND_SECONDS, _GAP_SECONDS = 1800, 1
_ALONE = {"extensions_per_bidder": 0, "out_view_rounds": 1000}


def practices_of(bidder: Bidder) -> QuerySet[Auction]:
    return bidder.auction.tenant.auctions.filter(
        kind=Auction.Kind.PRACTICE, bidders__company=bidder.company
    ).order_by("-created_at")


@transaction.atomic
def start_practice(actor: Actor, bidder: Bidder, lesson_key: str = "") -> Auction:
    """With no lesson, it is on the real auction's products."""
    real = bidder.auction
    if not real.products.exists():
        raise Refused("This auction has no products yet, so there is nothing to practice on.")
    # The program's log is the manager's to read, so this only takes its lock.
    with changing_tenant(actor) as change:
        if practices_of(bidder).filter(created_at__gt=change.now - timedelta(days=1)).count() >= MAX_A_DAY:
            raise Refused(f"The limit is {MAX_A_DAY} practice auctions per day.")
        for unfinished in practices_of(bidder).filter(status=Auction.Status.LIVE):
            if _starter_of(unfinished) == actor.name:
                cancel(actor, unfinished, reason="You started another practice auction.")
    lesson = LESSONS.get(lesson_key)
    staging = (
        _of_lesson(lesson, bidder) if lesson else like(real, [bidder.company], with_robots=True, **_ALONE)
    )
    name = lesson.title if lesson else real.name
    auction = stage(
        actor,
        real,
        staging,
        kind=Auction.Kind.PRACTICE,
        name=name,
        round_seconds=_ROUND_SECONDS,
        gap_seconds=_GAP_SECONDS,
    )
    Auction.of(actor.tenant).filter(pk=auction.pk).update(lesson=lesson_key if lesson else "")
    start_auction(actor, auction)
    return auction


def _starter_of(practice: Auction) -> str:
    started = AuditEntry.of(practice.tenant).get(chain=practice.chain, action="auction.started")
    return str(started.content["actor"])


def _of_lesson(lesson: Lesson, bidder: Bidder) -> Staging:
    model = bidder.auction.products.earliest("code")
    products = [
        {
            "code": code,
            "utility": "Practice Power",
            "customer_class": model.customer_class,
            "first_day": model.first_day,
            "last_day": model.last_day,
            "target": target,
            "class_tranches": 100,
            "starting_price": Decimal("200.00"),
        }
        for code, target in lesson.targets.items()
    ]
    rules = harmless_rules(
        bidder.auction.rules,
        bidding_format=CLOCK,
        several_products=True,
        one_product_mechanism=lesson.mechanism,
        load_cap_percent=100,
        quiet_rounds=3,
        standing_bids=False,
        **_ALONE,
    )
    return Staging(
        rules,
        products,
        {bidder.company: lesson.eligibility},
        [(bids[0].total, Script(bids)) for bids in lesson.rivals],
    )


def hint_for(auction: Auction, round_number: int) -> str:
    lesson = LESSONS.get(auction.lesson)
    if lesson is None:
        return (
            ""
            if auction.ended_at
            else auction.worded(
                "Your rivals are robots, whose costs are 70 to 88% of the starting prices. Each "
                "round ends when you have bid."
            )
        )
    is_on_course = _has_followed(auction, lesson)
    if auction.ended_at:
        if not auction.is_closed:
            return ""
        return (
            lesson.moral
            if is_on_course
            else "Your bids differed from the lesson's steps. Start the lesson again to see the "
            "intended result."
        )
    if is_on_course and round_number <= len(lesson.hints):
        return lesson.hints[round_number - 1]
    aside = "" if is_on_course else "Your bids differ from the lesson's steps, so its hints no longer apply. "
    return f"{aside}Bid as you like until the auction closes."


def _has_followed(auction: Auction, lesson: Lesson) -> bool:
    results = BidderResult.of(auction.tenant).filter(round__auction=auction, bidder__robot=None)
    for result, asked in zip(results.order_by("round_id"), lesson.asks, strict=False):
        if result.bid is None or {p: n for p, n in result.bid.tranches.items() if n} != asked:
            return False
    return True
