"""Announcing an auction, and lowering its tranche targets afterward."""

from datetime import date

from auctions.calendar.date_warnings import date_warnings, late_announcement
from auctions.calendar.scheduling import calendar_of, calendar_warnings
from auctions.changes import preparing
from auctions.models import Auction, Calendar, Product
from auctions.notices import tell_bidders
from auctions.products.announced_figures import FACTORS, RANGES, owed
from auctions.products.copied_figures import copied_figures
from auctions.products.warnings import product_warnings, unfinished_products
from auctions.publicity import publicise
from auctions.registration import apply_load_cap
from formats.values.text import count, day, listed, moment
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Amendment, Intent
from tenants.safeguards.warnings import InputWarning, warn


def announce_auction(actor: Actor, auction: Auction) -> None:
    with preparing(actor, auction) as change:
        auction, calendar = change.auction, calendar_of(auction)
        products = list(auction.products.all())
        if auction.announced_at:
            raise Refused("The auction has already been announced.")
        if calendar is None or not products:
            raise Refused("Add the products and save the calendar before you announce the auction.")
        if unranged := RANGES.products(auction):
            _require_time_for_ranges(auction, calendar, change.today, unranged)
        later = list(owed(auction))
        warn(
            change,
            [
                *product_warnings(auction),
                *unfinished_products(auction, with_reservations=False, with_factors=FACTORS not in later),
                *copied_figures(auction),
                *date_warnings(auction, change.today),
                *calendar_warnings(calendar, auction),
                *late_announcement(auction, calendar, change.today),
            ],
        )
        auction.announced_at = change.now
        auction.save(update_fields=["announced_at"])
        for kind in later:
            setattr(calendar, kind.date_name, getattr(calendar, kind.date_name) or kind.due(calendar))
        calendar.save()
        change.log("auction.announced")
        publicise(
            change,
            "announced",
            f"The auction will be held on {day(auction.date)}, to procure "
            f"{count(auction.total_target, 'tranche')}. Part 1 applications are due on "
            f"{moment(calendar.closes(1), actor.tenant.zone)}."
            + "".join(f" {kind.promise(calendar)}" for kind in later),
        )


def _require_time_for_ranges(
    auction: Auction, calendar: Calendar, today: date, unranged: list[Product]
) -> None:
    rule = auction.rules.ranges_due
    if rule == "with-the-targets" or (
        rule == "before-part-1" and today >= (calendar.ranges or calendar.targets)
    ):
        raise Refused(
            "Under these rules, the starting-price ranges must be announced with the tranche targets. "
            f"Enter a range for {listed(map(str, unranged))}."
        )


@approvable
def lower_targets(
    actor: Actor, auction: Auction, targets: dict[str, int], reason: str, *, not_needed: bool = False
) -> None:
    """`not_needed` means that the removed tranches represent no load, so they leave no open position."""
    with preparing(actor, auction) as change:
        cuts, warnings = [], []
        for product in auction.products.all():
            target = targets.get(product.code, product.target)
            if not 1 <= target <= product.target:
                raise Refused(
                    f"Enter a number from 1 to the current tranche target of {product.target}.",
                    field=f"target_{product.code}",
                )
            if 3 * target < product.target and auction.is_real:
                message = f"The target of {product} falls from {product.target} to {target}."
                warnings.append(InputWarning("cut-deep", message, f"target_{product.code}"))
            if target < product.target:
                cuts.append(Amendment(product.code, str(product.target), str(target)))
                product.held_back += 0 if not_needed else product.target - target
                product.target = target
                product.save(update_fields=["target", "held_back"])
        if not cuts:
            raise Refused("No tranche target was changed. Lower at least one.")
        warn(change, warnings)
        cap = f"The load cap is now {count(change.auction.load_cap, 'tranche')}."
        if auction.is_real:
            told = (
                "Every supplier and the Information Website"
                if change.auction.announced_at
                else "Any Registered Bidders"
            )
            follows = [cap]
            if change.auction.rules.lowered_stay_open:
                follows.append(
                    "The removed tranches are not needed and will not be procured elsewhere."
                    if not_needed
                    else "The removed tranches become open positions at the close."
                )
            intent = Intent(
                f"Lower the tranche targets of {change.auction}",
                cuts,
                follows,
                [f"{told}. The reason is not disclosed."],
            )
            require_approval(change, intent, reason=reason)
        change.log("targets.lowered", targets=targets, not_needed=not_needed, reason=reason)
        body = "\n".join([*(f"{cut.label}: from {cut.before} to {cut.after}" for cut in cuts), cap])
        (publicise if change.auction.announced_at else tell_bidders)(change, "tranche targets lowered", body)
        apply_load_cap(change)
