"""What the checking page shows of an auction's setup."""

from decimal import Decimal

from auctions.calendar.entries import entries_of
from auctions.calendar.scheduling import calendar_of
from auctions.limits import initial_eligibility
from auctions.models import Auction, Product
from auctions.products.announced_figures import owed
from auctions.selectors import named_bidders
from formats.values.text import day, day_or_moment, moment, money, percent, plain
from tenants.models import SUPPLIERS
from tenants.notices.sending import people_with
from tenants.now import now
from tenants.safeguards.intents import Figures, Intent, Row, digest


def _price(price: Decimal | None) -> str | None:
    return money(price) if price else None


def _cells(product: Product, with_prices: bool) -> dict[str, object]:
    low, high, summer, other = (
        product.min_price,
        product.max_price,
        product.summer_factor,
        product.other_factor,
    )
    cells: dict[str, object] = {
        "Utility and class": f"{product.utility}, {product.customer_class}",
        "Delivery": " – ".join(
            day(on).replace(" ", "\u00a0") for on in (product.first_day, product.last_day)
        ),
        "Tranche target": f"{product.target} of {product.class_tranches}",
        "MW per tranche": plain(product.tranche_mw) if product.tranche_mw else None,
    }
    auction = product.auction
    if auction.has_clock:
        cells["Starting-price range"] = f"{money(low)} – {money(high)}" if low and high else None
    if with_prices or not auction.has_clock:
        cells[auction.worded("Starting price")] = _price(product.starting_price)
    if with_prices and auction.rules.reservation_prices:
        cells[auction.worded("Reservation price")] = _price(product.reservation_price)
    if product.auction.rules.summer_months:
        cells["Summer and non-summer factors"] = (
            f"× {plain(summer)}, × {plain(other)}" if summer and other else None
        )
    return cells


def product_figures(auction: Auction, *, with_prices: bool) -> Figures:
    table = [(product, _cells(product, with_prices)) for product in auction.products.all()]
    rows = [
        Row(p.code, list(cells.values()), auction.tenant.url("edit-product", auction.pk, p.pk))
        for p, cells in table
    ]
    return Figures("Products", rows, ["Product", *(table[0][1] if table else ())])


def main_figures(auction: Auction) -> list[Row]:
    rules, url = auction.rules, auction.tenant.url
    edit_rules = url("edit-rules", auction.pk)
    return [
        Row("Auction date", [f"{auction.date:%A}, {day(auction.date)}"], url("edit-auction", auction.pk)),
        Row("Rules", [f"{auction.rulebook_name}; the mechanism is {auction.mechanism}"], edit_rules),
        Row(
            "Load cap",
            [auction.load_cap_in_words],
            edit_rules,
        ),
        Row("Pre-bid security", [f"{money(rules.security_per_tranche, 0)} per tranche"], edit_rules),
    ]


def bidder_figures(auction: Auction) -> Figures:
    link, total = auction.tenant.url("bidders", auction.pk), auction.total_target or 1
    eligibilities = initial_eligibility(auction)
    rows = [
        Row(str(bidder), [eligibility, percent(Decimal(eligibility) / total, 0)], link)
        for bidder in named_bidders(auction)
        for eligibility in [eligibilities[bidder.company_id]]
    ]
    return Figures("Bidders", rows, ["Bidder", "Initial eligibility", "Share of the total tranche target"])


def announcement(auction: Auction) -> Intent:
    tenant, calendar = auction.tenant, calendar_of(auction)
    ranged = auction.has_clock and auction.products.filter(max_price__isnull=False).exists()
    last = ", tranche targets and starting-price ranges" if ranged else " and tranche targets"
    happens = [
        f"The calendar, rules, products{last} are published immediately on the Information Website. "
        + (
            "Starting and reservation prices stay confidential."
            if auction.has_clock
            else "Any price ceilings are published too. Benchmark prices stay confidential."
        ),
        *(kind.promise(calendar) for kind in owed(auction) if calendar),
        "The announcement cannot be withdrawn. Later changes are published as corrections.",
    ]
    dates = []
    if calendar:
        opens = (
            f"from {day_or_moment(calendar.when('part1_opens'), tenant.zone)} "
            if now() < calendar.opens(1)
            else ""
        )
        if now() < calendar.closes(1):
            happens.insert(1, f"Suppliers can apply {opens}until {moment(calendar.closes(1), tenant.zone)}.")
        link = tenant.url("edit-calendar", auction.pk)
        dates = [
            Row(
                entry.title,
                [f"{entry.on:%A}, {day_or_moment(entry.when, tenant.zone)}"],
                tenant.url("edit-event", auction.pk, entry.event.pk) if entry.event else link,
            )
            for entry in entries_of(calendar)
            if not entry.is_auction
        ]
    people = people_with(tenant, *SUPPLIERS).count()
    return Intent(
        follows=happens,
        told=[
            f"Every supplier user with an account ({people:,} in all) receives a notice.",
            "The public and the Information Website's subscribers.",
        ],
        figures=[
            Figures("The auction", main_figures(auction)),
            product_figures(auction, with_prices=False),
            Figures("Calendar", dates),
        ],
        basis=digest(auction.rule_values),
    )
