"""What the manager checks before the start, and what a second person sees before approving it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Model
from django.forms.models import model_to_dict

from auctions.models import NO_PHRASE, Auction, Product
from auctions.setup.checking import bidder_figures, main_figures, product_figures
from bidding.models import Plan
from bidding.rounds.state import plan_of
from bidding.start.plan_in_words import describe_plan
from formats.values.text import count, moment, plain
from tenants.safeguards.approvals import is_asked_for
from tenants.safeguards.intents import TYPED, Figures, Intent, Row, digest

# The columns that release 0.2 stored. Any other enters the basis only once it is set, so that adding a
# column does not make a waiting proposal stale.
_FIRST_COLUMNS = """
    auction early_rounds early_round_seconds early_gap_seconds round_seconds gap_seconds recess_from
    recess_until review cut_ratio cut_needs_reservation uncuttable
    id auction_id code utility customer_class buyer_id first_day last_day target class_tranches tranche_mw
    min_price max_price starting_price reservation_price summer_factor other_factor capacity_proxies held_back
""".split()  # noqa: SIM905


def start(auction: Auction, typed: dict[str, Any]) -> Intent:
    return to_start(auction, typed["opens_at"], typed.get("phrase", ""))


def to_start(auction: Auction, opens_at: datetime | None, phrase: str = "") -> Intent:
    plan, link = plan_of(auction), auction.tenant.url("plan", auction.pk)
    when = (
        "as soon as this is approved" if auction.is_real and is_asked_for(auction.tenant) else "immediately"
    )
    if opens_at:
        when = f"on {moment(opens_at, auction.tenant.zone)}"
    criteria = "Allowed in any round"
    if plan.cut_ratio:
        also = " at or below any reservation price" if plan.cut_needs_reservation else ""
        criteria = f"Allowed until {plain(plan.cut_ratio)} times the tranche target is bid{also}"
    rows = [
        Row(auction.worded("Round 1 opens"), [when[0].upper() + when[1:]], TYPED),
        *main_figures(auction),
        Row("Rounds" if auction.has_clock else "Schedule", [describe_plan(plan)], link),
        Row("Review of results", [plan.get_review_display()], link),
        *[Row("Tranche target reductions", [criteria], link)] * auction.has_clock,
        Row(
            "Observer's phrase",
            [auction.phrase or phrase or NO_PHRASE],
            "" if auction.phrase else TYPED,
        ),
        Row("Random seed commitment", [auction.commitment]),
    ]
    return Intent(
        f"Start {auction.name}",
        follows=[
            f"{auction.worded('Round 1')} opens {when}, for {count(auction.total_target, 'tranche')} of "
            f"{count(auction.products.count(), 'product')}.",
            auction.worded(
                "Once the auction starts, the rules, products, bidders and reservation prices cannot change."
            ),
        ],
        told=[f"Everyone at the {count(auction.bidders.count(), 'Registered Bidder')}, by a notice."],
        figures=[
            Figures("The auction", rows),
            product_figures(auction, with_prices=True),
            bidder_figures(auction),
        ],
        basis=_basis(auction, plan),
    )


def _basis(auction: Auction, plan: Plan) -> str:
    lengths = _set_columns(Plan, model_to_dict(plan, exclude=["id"]))
    if plan.pk is None:
        # A plan that was never saved follows from the rules.
        lengths = {name: value for name, value in lengths.items() if name in _FIRST_COLUMNS}
    products = [_set_columns(Product, values) for values in auction.products.values()]
    return digest([auction.rule_values, auction.date, lengths, products])


def _set_columns(model: type[Model], values: Mapping[str, object]) -> dict[str, object]:
    defaults = {field.attname: field.get_default() for field in model._meta.fields}
    return {
        name: each for name, each in values.items() if name in _FIRST_COLUMNS or each != defaults.get(name)
    }
