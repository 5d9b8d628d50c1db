"""Plays the demo's past through the real services, with the clock set back."""

from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal

import time_machine

from auctions.announcements.announcing import announce_auction
from auctions.calendar.scheduling import propose, save_calendar
from auctions.models import Auction
from auctions.products.batches import save_products
from auctions.products.editing import announce_prices
from auctions.registration import register_directly
from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import create_auction
from bidding.clock import advancing
from bidding.models import Heartbeat, Plan
from bidding.rounds.state import current_round
from bidding.start.starting import change_plan, start_auction
from qualification.models import Application
from qualification.reviewing.sending import send_decisions
from settlement.reports.benchmark import seal_benchmark
from tenants.files.uploads import store
from tenants.program.business_days import BusinessDays
from tickdown.demo import applicants, cast, documents, market
from tickdown.demo.scenarios import FULL_SIZE, STEEP, add_robots, product_values

SHAPE = FULL_SIZE
SUPPLIERS = dict(zip((cast.VISITOR, *cast.RIVALS), SHAPE.eligibilities, strict=False))
# The program has grown since the auctions that took no applications.
_EARLY_SUPPLIERS = 9
# Only for auctions to come: a credit cap counts across a day's auctions, and would stop the playable ones.
RATINGS = {
    cast.RIVALS[3]: {"rating_sp": "BB", "rating_moodys": "Ba3", "rating_fitch": "B+"},
    cast.RIVALS[4]: {"rating_sp": "", "rating_moodys": ""},
}


class Story:
    """One auction of the demo's sixteen products, under the Dayton preset with easier reuse of Part 1."""

    def __init__(
        self,
        traveller: time_machine.Traveller,
        on: date,
        delivery: date,
        months: int = 3,
        *,
        reserve_last: bool = False,
        qualifying: bool = True,
        ordinal: str = "First",
        ratings: dict[str, dict[str, str]] | None = None,
        own_rules: dict[str, object] | None = None,
    ) -> None:
        """With `reserve_last`, the last product's reservation price is out of reach, so it goes unfilled.

        Without `qualifying`, it takes no applications: its bidders were qualified elsewhere, and each
        utility signs and pays for its own products.
        """
        self.qualifying, self.ratings = qualifying, ratings or {}
        self.traveller, self.manager = traveller, cast.actor("manager")
        self.market_day = f"{ordinal}|{qualifying}"
        preset = presets()["dayton"]
        rules = preset.rules.model_copy(
            update={"reuse_same_delivery": False, "commission_name": cast.COMMISSION}
            | ({} if qualifying else {"decrements": STEEP, "security_per_tranche": Decimal(0)})
        )
        rules = rules.model_copy(update={"each_utility_pays": not qualifying, **(own_rules or {})})
        self.dates = propose(on, rules, BusinessDays.of(self.manager.tenant))
        self.go_to(self.dates["targets"], 9)
        self.auction: Auction = create_auction(
            self.manager,
            name=f"{ordinal} auction for {delivery:%B %Y}",
            date=on,
            rulebook_name=preset.name,
            rules=rules,
        )
        products = product_values(SHAPE, delivery, months)
        if reserve_last:
            products[-1]["reservation_price"] = Decimal("54.00")
        for values in products:
            values["capacity_proxies"] = market.capacity_proxies(values)
        save_products(self.manager, self.auction, products)
        if qualifying:
            save_calendar(self.manager, self.auction, self.dates, "The demo does not observe holidays.")
            announce_auction(self.manager, self.auction)
        self.auction.refresh_from_db()

    def go_to(self, day: date, hour: int) -> None:
        self.traveller.move_to(datetime.combine(day, time(hour), self.manager.tenant.zone))

    def part1(self, name: str, *, audited: bool = True, **more: str) -> Application:
        actor = cast.actor(cast.key_of(name))
        own = {
            "address": f"{100 + 7 * len(name)} {name.split()[0]} Street\nExampleton",
            "delegate_email": cast.address(f"{cast.key_of(name)}.delegate"),
            "representative_phone": cast.phone(name),
            "delegate_name": cast.TRADERS[name][1],
            "delegate_phone": cast.phone(name, 1),
        }
        answers = applicants.part1_answers(actor, **own | self.ratings.get(name, {}) | more)
        statements = documents.statements(name, self.auction.date, answers, audited=audited)
        return applicants.apply(
            actor, self.auction, 1, answers, files={"statements": [store(actor, statements)]}
        )

    def part2(self, name: str, *, submit: bool = True, **more: object) -> Application:
        actor = cast.actor(cast.key_of(name))
        answers = applicants.part2_answers(actor, self.auction, SUPPLIERS[name], **more)
        letter = store(actor, documents.letter_of_credit(name, self.auction, answers))
        return applicants.apply(
            actor, self.auction, 2, answers, submit=submit, files={"security_copy": [letter]}
        )

    def qualify_all(self, names: Iterable[str] = SUPPLIERS) -> None:
        self.go_to(self.dates["part1_due"], 10)
        for name in names:
            applicants.accept(self.manager, self.part1(name))

    def send(self, part: int) -> None:
        self.go_to(self.dates[f"part{part}_decisions"], 15)
        send_decisions(self.manager, self.auction, part)

    def register_all(self) -> None:
        if self.qualifying:
            self.qualify_all()
            self.send(1)
            self.go_to(self.dates["part2_due"], 10)
            for name in SUPPLIERS:
                applicants.accept(self.manager, self.part2(name))
            self.send(2)
        else:
            for name, eligibility in list(SUPPLIERS.items())[:_EARLY_SUPPLIERS]:
                register_directly(self.manager, self.auction, cast.company(name), eligibility)
        self.go_to(self.dates["prices"], 10)
        announce_prices(
            self.manager, self.auction, {code: Decimal(price) for code, *_, price in SHAPE.products}
        )

    def play(self, start: datetime) -> None:
        self.register_all()
        expected = {
            code: (Decimal(price) * 70 // 100, Decimal(price) * 90 // 100)
            for code, *_, price in SHAPE.products
        }
        basis = "Fictional forward prices for energy and capacity, with an allowance for risk."
        seal_benchmark(self.manager, self.auction, expected, basis=basis)
        self.traveller.move_to(start)
        add_robots(self.auction, SHAPE, self.market_day)
        change_plan(self.manager, self.auction, {"review": Plan.Review.NEVER})
        start_auction(self.manager, self.auction, phrase="river otter at noon")
        while (round := current_round(self.auction)) and round.due_at:
            self.traveller.move_to(round.due_at)
            Heartbeat.objects.update_or_create(pk=Heartbeat.Of.WEB, defaults={"at": round.due_at})
            advancing.advance(self.auction.pk)
        Heartbeat.objects.all().delete()
        self.auction.refresh_from_db()
