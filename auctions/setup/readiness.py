"""The setup checklist: what blocks round 1, and what only raises a warning."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from auctions.calendar.date_warnings import date_warnings
from auctions.calendar.scheduling import calendar_of, calendar_warnings
from auctions.models import Auction, Calendar, Product
from auctions.products.announced_figures import FACTORS, RANGES, Kind, owed, waits_for_ranges
from auctions.products.editing import has_too_many_products, product_faults
from auctions.products.warnings import product_warnings, unfinished_products
from auctions.rulebooks.mechanisms import TRAITS
from formats.values.text import day, day_or_moment, listed
from tenants.now import now
from tenants.safeguards.warnings import InputWarning, accepted_warnings

_MOST_NAMED = 4


@dataclass(frozen=True, slots=True)
class Check:
    title: str
    # Empty when the check is met.
    problem: str
    page: str
    # False for something that is due but would not stop round 1.
    blocks: bool = True
    # The warnings that `problem` is made of, with those that have been accepted.
    doubts: tuple[InputWarning, ...] = ()

    @property
    def stops_start(self) -> bool:
        return self.blocks and bool(self.problem)


def setup_checks(auction: Auction) -> Iterator[Check]:
    products = list(auction.products.all())
    faults = [f"{p.code}: {fault}" for p in products for _, fault in product_faults(p, auction.rules)]
    if has_too_many_products(auction, auction.rules):
        faults.append("The rules allow only one product per auction.")
    if (most := TRAITS[auction.mechanism].most_tranches) and sum(p.target for p in products) > most:
        faults.append(f"The tranche targets may total at most {most:,} in this format.")
    yield Check("Products", " ".join(faults) if products else "Add at least one product.", "add-product")

    if auction.has_clock:
        yield from _price_checks(auction, products)

    calendar, far = calendar_of(auction), date_warnings(auction, now().astimezone(auction.tenant.zone).date())
    if calendar is None:
        yield from with_warnings("Auction date", "edit-auction", far)
        problem = "A calendar is needed only if suppliers will apply through this system."
        yield Check("Calendar", "" if auction.bidders.exists() else problem, "edit-calendar", blocks=False)
    else:
        dates = [
            *calendar_warnings(calendar, auction),
            *(warning for warning in far if warning.code == "date-far"),
        ]
        yield next(
            with_warnings("Calendar", "edit-calendar", dates),
            Check("Calendar", "", "edit-calendar", blocks=False),
        )
        due = min(calendar.targets, calendar.part1_opens)
        untold = (
            ""
            if auction.announced_at
            else f"Due on {day(due)}. Suppliers cannot apply until the auction is announced."
        )
        yield Check("Announcement", untold, "announce" if untold else "auction", blocks=False)
        if auction.announced_at:
            yield from (_figures_check(kind, calendar) for kind in owed(auction))

    unpaid = sorted({p.customer_class for p in products if not auction.rules.formula_for(p.customer_class)})
    problem = f"The rules do not say what price is paid for {listed(unpaid)}." if unpaid else ""
    yield Check("Price formulas", problem, "edit-rules")

    if products and not auction.load_cap:
        rounds_down = (
            f"{auction.rules.load_cap_percent}% of the total tranche target rounds down to 0. "
            "Raise the load cap in the rules."
        )
        yield Check("Load cap", rounds_down, "edit-rules")
    can_bid = auction.bidders.filter(eligibility__gt=0).exists()
    yield Check(
        "Bidders", "" if can_bid else "Register at least one bidder with eligibility above zero.", "bidders"
    )
    factors_follow = bool(calendar) and FACTORS.is_owed(auction) and not _may_start(auction)
    unfinished = unfinished_products(auction, with_factors=not factors_follow)
    yield from with_warnings("Product figures", "auction", [*product_warnings(auction), *unfinished])


def _price_checks(auction: Auction, products: list[Product]) -> Iterator[Check]:
    unpriced = [product.code for product in products if product.starting_price is None]
    yield Check("Starting prices", f"Not set for {listed(unpriced)}." if unpriced else "", "starting-prices")
    if products and not unpriced:
        untold = (
            "" if auction.prices_announced_at else "The prices have not been announced to Registered Bidders."
        )
        yield Check("Starting prices announced", untold, "starting-prices", blocks=False)


def _may_start(auction: Auction) -> bool:
    """Until the auction could start, factors that may be announced later are a task, not a warning."""
    is_unpriced = auction.has_clock and auction.products.filter(starting_price=None).exists()
    return auction.bidders.exists() and not is_unpriced


def _figures_check(kind: Kind, calendar: Calendar) -> Check:
    problem = f"To be announced by {day_or_moment(kind.due(calendar), calendar.auction.tenant.zone)}."
    part = 1 if waits_for_ranges(calendar.auction, 1) else 2
    waits = f" Part {part} cannot open without them." if kind is RANGES else ""
    return Check(kind.name.capitalize(), problem + waits, kind.page, blocks=False)


def _in_brief(doubts: Sequence[InputWarning]) -> str:
    """The first few messages, each once, though several products may raise it. The checking page has all."""
    messages = list(dict.fromkeys(warning.message for warning in doubts))
    more = [f"And {len(messages) - _MOST_NAMED} more."] if len(messages) > _MOST_NAMED else []
    return " ".join([*messages[:_MOST_NAMED], *more])


def with_warnings(title: str, page: str, doubts: Iterable[InputWarning]) -> Iterator[Check]:
    """A line of the checklist, if there is anything to say."""
    if found := tuple(dict.fromkeys(doubts)):
        yield Check(title, _in_brief(found), page, blocks=False, doubts=found)


def less_accepted(auction: Auction, checks: list[Check]) -> list[Check]:
    """A warning that someone has given a reason for is no longer a problem."""
    if not any(check.doubts for check in checks):
        return checks
    accepted = {one.doubt.key for one in accepted_warnings(auction.tenant, auction.chain)}
    return [
        replace(check, problem=_in_brief([d for d in check.doubts if d.key not in accepted]))
        if check.doubts
        else check
        for check in checks
    ]
