"""What the checking page shows before the start."""

from typing import Any

from auctions.models import NO_PHRASE, Auction
from auctions.setup.checking import bidder_figures, main_figures, product_figures
from bidding.rounds.state import plan_of
from bidding.start.starting import describe_plan
from formats.values.text import count, moment, plain
from tenants.pages.checking import TYPED, Figures, Row, Step


def start(auction: Auction, typed: dict[str, Any]) -> Step:
    plan, link = plan_of(auction), auction.tenant.url("plan", auction.pk)
    when = f"on {moment(typed['opens_at'], auction.tenant.zone)}" if typed["opens_at"] else "at once"
    criteria = "None: a target can be lowered in any round"
    if plan.cut_ratio:
        also = ", at or under any reservation price" if plan.cut_needs_reservation else ""
        criteria = f"Allowed until {plain(plan.cut_ratio)} times the target is bid{also}"
    rows = [
        Row("Round 1 opens", [when[0].upper() + when[1:]], TYPED),
        *main_figures(auction),
        Row("Rounds", [describe_plan(plan)], link),
        Row("Review of results", [plan.get_review_display()], link),
        Row("Target cuts", [criteria], link),
        Row(
            "The observer's phrase",
            [auction.phrase or typed.get("phrase") or NO_PHRASE],
            "" if auction.phrase else TYPED,
        ),
        Row("The draw's commitment", [auction.commitment]),
    ]
    return Step(
        [
            f"Round 1 opens {when}, for {count(auction.total_target, 'tranche')} of "
            f"{count(auction.products.count(), 'product')}.",
            "From the moment that you start it, the rules, products, bidders and reservation prices cannot "
            "change.",
        ],
        [f"Everyone at the {count(auction.bidders.count(), 'Registered Bidder')}, by a notice."],
        [Figures("The auction", rows), product_figures(auction, with_prices=True), bidder_figures(auction)],
        rests_on=auction.rule_values,
    )
