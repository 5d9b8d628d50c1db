"""An event that revises the starting-price ranges, and asks everyone for new offers."""

from datetime import date, timedelta
from decimal import Decimal

from auctions.calendar.date_warnings import day_off
from auctions.calendar.scheduling import calendar_of
from auctions.changes import preparing
from auctions.models import Auction, Product
from auctions.products.announced_figures import RANGES
from auctions.products.editing import product_faults, withdraw_prices
from auctions.products.warnings import price_warnings
from auctions.publicity import publicise
from formats.values.text import day, moment, money
from qualification.associations.warnings import utility_not_asked
from qualification.models import Application
from qualification.registration.warnings import revised_range_warnings
from qualification.reviewing.deficiencies import ask_for_new_offer
from qualification.selectors import bar_on, offers_submitted
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import BUYERS, Company, Role
from tenants.program.business_days import BusinessDays
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn


@approvable
def declare_extraordinary_event(
    actor: Actor,
    auction: Auction,
    *,
    ranges: dict[str, tuple[Decimal, Decimal]],
    offers_due: date,
    reason: str,
    ask_utility: bool = False,
) -> None:
    """Where the rules need the utility's agreement, `ask_utility` waits for it; without, it only warns."""
    with preparing(actor, auction) as change:
        calendar = calendar_of(change.auction)
        if calendar is None or not change.auction.announced_at:
            raise Refused("The auction has not been announced yet, so you can edit its products directly.")
        if RANGES.is_owed(change.auction):
            raise Refused(
                "An extraordinary event revises starting-price ranges that were already announced. "
                "Announce the ranges first."
            )
        is_too_late_today = change.now.astimezone(actor.tenant.zone).time() >= calendar.closes(2).time()
        soonest = change.today + timedelta(days=is_too_late_today)
        changed: list[tuple[str, object, object]] = [("Part 2 due", calendar.part2_due, offers_due)]
        earliest, calendar.part2_due = max(calendar.part2_due, soonest), offers_due
        if offers_due < earliest or offers_due > change.auction.date:
            raise Refused(
                f"Choose a date from {day(earliest)} through the auction date, {day(change.auction.date)}. "
                "If there is not enough time, reschedule the auction first.",
                field="offers_due",
            )
        calendar.part2_decisions = max(calendar.part2_decisions, offers_due)
        calendar.save()
        warnings = list(revised_range_warnings(change.auction, ranges))
        if not BusinessDays.of(actor.tenant).includes(offers_due):
            warnings.append(day_off("Part 2 due", offers_due, "offers_due"))
        for product in change.auction.products.all():
            was = _range(product)
            product.min_price, product.max_price = ranges[product.code]
            changed.append((product.code, was, _range(product)))
            product.starting_price = None
            for _, fault in product_faults(product, change.auction.rules):
                raise Refused(fault, field=f"max_{product.code}")
            product.save()
        needs_utility = change.auction.rules.event_needs_utility
        if needs_utility and not ask_utility:
            warnings.append(utility_not_asked("an extraordinary event"))
        waits = needs_utility and ask_utility
        warn(change, [*warnings, *price_warnings(change.auction)])
        intent = Intent(
            f"Revise the starting-price ranges of {change.auction}",
            differences(changed),
            ["Starting prices are cleared, and each indicative offer must be made again."],
            ["Every supplier and the Information Website, with the reason."],
            approver=Role.UTILITY if waits else "",
        )
        require_approval(change, intent, reason=reason, roles=BUYERS if waits else (Role.MANAGER,))
        withdraw_prices(change)
        change.log("extraordinary.event", ranges=ranges, offers_due=offers_due, reason=reason)
        lines = [f"{each}." for each in intent.amendments]
        due = f"Indicative offers are due on {moment(calendar.closes(2), actor.tenant.zone)}."
        publicise(change, "starting-price ranges revised", "\n".join([reason, "", *lines, "", due]))
        excluded = Company.of(actor.tenant).filter(pk__in=change.auction.groups.values("excluded"))
        for application in offers_submitted(change.auction):
            is_out = application.company in excluded or bar_on(change.auction, application.company)
            if application.status != Application.Status.REJECTED and not is_out:
                ask_for_new_offer(change, application)


def _range(product: Product) -> str:
    return f"{money(product.min_price or 0)} to {money(product.max_price or 0)}"
