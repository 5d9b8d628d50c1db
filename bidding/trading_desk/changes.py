"""Changing a company's limits and costs.

None of this is logged, because people outside the company read the audit log.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from django.db.models import QuerySet

from auctions.changes import AuctionChange, changing
from auctions.models import Bidder
from bidding.bids.permission import caught_up_standing
from bidding.models import DeskSheet, LimitSetter
from bidding.topics import bidder_topic
from formats.values.text import listed
from tenants.actors import Actor
from tenants.background import live_events
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import Company, Person, Role
from tenants.notices.sending import notify, people_of

MAX_CHANGES = 1_000
# By product code. None is no figure.
Prices = Mapping[str, Decimal | None]


def sheets_of(bidder: Bidder) -> QuerySet[DeskSheet]:
    return DeskSheet.under(auction=bidder.auction, company=bidder.company).order_by("pk")


def setters_of(company: Company) -> list[Person]:
    """Those who have left the company no longer count, so that its limits are never locked for good."""
    chosen = LimitSetter.under(company=company).values("person")
    return list(people_of(company).filter(pk__in=chosen, is_active=True).order_by("name"))


def may_set_limits(actor: Actor) -> bool:
    """Until the company chooses some people, anyone who can bid may."""
    setters = setters_of(actor.own_company)
    return actor.person in setters if setters else actor.has(Role.BIDDER)


def may_set_costs(actor: Actor) -> bool:
    return actor.has(Role.BIDDER) or may_set_limits(actor)


def set_limits(actor: Actor, bidder: Bidder, *, lowest_prices: Prices, most_mw: Decimal | None) -> None:
    """They bind every bid from now on. A bid that is already confirmed stands."""
    with _new_sheet(actor, bidder) as (change, sheet):
        _require_setter(actor)
        unsized = change.auction.products.filter(tranche_mw=None)
        if most_mw is not None and unsized:
            raise Refused(
                f"No MW per tranche has been announced for {listed(map(str, unsized))}, so a limit in MW "
                "cannot be applied. Leave it blank.",
                field="most_mw",
            )
        before = sheet.lowest_prices, sheet.most_mw
        sheet.lowest_prices, sheet.most_mw = _by_id(change, lowest_prices), most_mw
        if (sheet.lowest_prices, most_mw) != before and not change.auction.is_practice:
            text = f"{actor.own_person.name} changed your company's trading limits in {change.auction}."
            _tell_teammates(change, text, actor.url("trading-desk", change.auction.pk))


def set_costs(actor: Actor, bidder: Bidder, costs: Prices) -> None:
    with _new_sheet(actor, bidder) as (change, sheet):
        if not may_set_costs(actor):
            raise Refused("You have view-only access and cannot change the costs.")
        sheet.costs = _by_id(change, costs)


def choose_setters(actor: Actor, people: list[Person]) -> None:
    company = actor.own_company
    with changing_tenant(actor) as change:
        _require_setter(actor)
        if not set(people) <= set(people_of(company)):
            raise Refused("Choose only people at your own company.", field="people")
        if set(people) == set(setters_of(company)):
            return
        LimitSetter.under(company=company).delete()
        LimitSetter.insert_all(LimitSetter(company=company, person=person) for person in set(people))
        who = f"only {listed(sorted(p.name for p in people))}" if people else "anyone who can bid"
        _tell_teammates(change, f"{actor.own_person.name} decided that {who} may change your trading limits.")


def _require_setter(actor: Actor) -> None:
    if not may_set_limits(actor):
        names = listed(person.name for person in setters_of(actor.own_company)) or "people who can bid"
        raise Refused(f"Only {names} may change your company's trading limits.")


@contextmanager
def _new_sheet(actor: Actor, bidder: Bidder) -> Iterator[tuple[AuctionChange, DeskSheet]]:
    """Yields a copy of the current sheet, and makes it the current one if the block changes it."""
    if actor.own_company.pk != bidder.company_id:
        raise Refused("Only a company's own people may change its limits and costs.")
    with changing(actor, bidder.auction) as change:
        if change.auction.ended_at:
            raise Refused("The auction is over, so your limits and costs can no longer be changed.")
        # A round that is due to be open gets its standing bid under the old limits, however late its timer.
        caught_up_standing(change, bidder)
        sheets = sheets_of(bidder)
        sheet = sheets.last() or DeskSheet(auction=change.auction, company=bidder.company)
        before = sheet.lowest_prices, sheet.most_mw, sheet.costs
        yield change, sheet
        if (sheet.lowest_prices, sheet.most_mw, sheet.costs) == before:
            return
        if sheets.count() >= MAX_CHANGES:
            raise Refused(f"Limits and costs can be changed at most {MAX_CHANGES:,} times in one auction.")
        sheets.filter(is_current=True).update(is_current=False)
        sheet.pk, sheet.by, sheet.at = None, actor.own_person.name, change.now
        sheet.save(force_insert=True)
        live_events.publish(bidder_topic(bidder.pk))


def _by_id(change: AuctionChange, prices: Prices) -> dict[str, str]:
    ids = dict(change.auction.products.values_list("code", "pk"))
    for code in prices.keys() - ids.keys():
        raise Refused(f"This auction has no product {code}.")
    return {str(ids[code]): f"{price:.2f}" for code, price in prices.items() if price is not None}


def _tell_teammates(change: Change, text: str, link: str = "") -> None:
    # The manager sees the subject of undelivered mail, so the subject does not mention limits.
    others = people_of(change.actor.own_company).exclude(pk=change.actor.own_person.pk)
    notify(change, others, "A teammate changed your company's settings", text, link=link)
