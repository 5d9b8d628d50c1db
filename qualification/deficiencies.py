"""Deficiency notices, and the extraordinary event that asks everyone for new offers."""

from datetime import date, datetime
from decimal import Decimal

from auctions.calendar import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction
from auctions.notices import tell_company
from auctions.products import product_faults, withdraw_prices
from auctions.publicity import publicise
from auctions.registration import strike_off
from formats.text import day, moment, money
from qualification.models import Application
from qualification.questions import sections_of
from qualification.windows import time_to_answer
from tenants.actors import Actor
from tenants.errors import Refused


def send_deficiency_notice(actor: Actor, application: Application, items: dict[str, str]) -> None:
    """`items` says what is wrong with each section; just those reopen."""
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if application.latest is None or (application.sent_at and application.part == 1):
            raise Refused("Only an application that is under review can be found deficient.")
        if not items:
            raise Refused("Say what is wrong with at least one section.")
        calendar = calendar_of(change.auction)
        assert calendar is not None, "nobody applies without a calendar"
        closes = calendar.closes(application.part)
        due = {
            key: time_to_answer(actor.tenant, change.now, closes, about_security=key == "security")
            for key in items
        }
        _reopen(change, application, items, due, f"Part {application.part} deficiency notice")


def _reopen(
    change: AuctionChange,
    application: Application,
    items: dict[str, str],
    due: dict[str, datetime],
    subject: str,
) -> None:
    titles = {section.key: section.title for section in sections_of(application)}
    for key, text in items.items():
        application.deficiencies.create(
            section=key, title=titles[key], text=text, sent_at=change.now, due_at=due[key]
        )
    if application.part == 2:
        strike_off(change, application.company, "Your Part 2 application has been reopened.")
    application.status, application.sent_at, application.eligibility = (
        Application.Status.DEFICIENT,
        None,
        None,
    )
    application.save()
    change.log("deficiency.sent", company=application.company.name, part=application.part, due=due)
    zone = change.actor.tenant.zone
    lines = (f"{titles[key]}: {text}\nAnswer by {moment(due[key], zone)}." for key, text in items.items())
    tell_company(change, application.company, subject, "\n\n".join(lines), page="applications")


def declare_extraordinary_event(
    actor: Actor,
    auction: Auction,
    *,
    ranges: dict[str, tuple[Decimal, Decimal]],
    offers_due: date,
    reason: str,
) -> None:
    with preparing(actor, auction) as change:
        calendar = calendar_of(change.auction)
        if calendar is None or not change.auction.announced_at:
            raise Refused("The auction is not announced yet, so just edit its products.")
        earliest, calendar.part2_due = calendar.part2_due, offers_due
        if offers_due < earliest or calendar.closes(2) <= change.now or offers_due > change.auction.date:
            raise Refused(
                f"Choose a day from {day(earliest)} to the auction's, {day(change.auction.date)}, "
                "whose noon is still to come. "
                "Move the auction first if there is no time.",
                field="offers_due",
            )
        calendar.part2_decisions = max(calendar.part2_decisions, offers_due)
        calendar.save()
        for product in change.auction.products.all():
            product.min_price, product.max_price = ranges[product.code]
            product.starting_price = None
            for _, fault in product_faults(product, change.auction.rules):
                raise Refused(fault, field=f"max_{product.code}")
            product.save()
        withdraw_prices(change)
        change.log("extraordinary.event", ranges=ranges, offers_due=offers_due, reason=reason)
        lines = [f"{code}: {money(low)} to {money(high)}" for code, (low, high) in ranges.items()]
        due = f"Indicative offers are due on {moment(calendar.closes(2), actor.tenant.zone)}."
        publicise(change, "starting-price ranges revised", "\n".join([reason, "", *lines, "", due]))
        items = {
            "offer": "The price ranges were revised. Make a new offer.",
            "security": "It must cover the new offer.",
        }
        offered = change.auction.applications.filter(part=2, submissions__number=1)
        for application in offered.exclude(status=Application.Status.REJECTED):
            _reopen(
                change,
                application,
                items,
                dict.fromkeys(items, calendar.closes(2)),
                "a new indicative offer is needed",
            )
