"""An announced auction, and the moves that tests make in its qualification."""

from datetime import date, datetime, time
from decimal import Decimal

from auctions.announcements.announcing import announce_auction
from auctions.calendar.scheduling import propose, save_calendar
from qualification.reviewing.sending import send_decisions
from tenants.program.business_days import BusinessDays
from tests.programme import product_values
from tests.replay import replayed
from tickdown.demo import applicants

RANGE = {"min_price": Decimal(60), "max_price": Decimal(85)}


class Intake:
    def __init__(
        self,
        programme,
        preset="firstenergy-ohio",
        *,
        targets=(10, 10, 10),
        on=date(2027, 8, 2),
        products=None,
        **options,
    ):
        self.programme, self.manager = programme, programme.manager
        products = products or [
            product_values(f"P{n}", target, "75.00") for n, target in enumerate(targets, start=1)
        ]
        self.run = programme.auction(
            [RANGE | p for p in products], {}, preset=preset, start=False, on=on, **options
        )
        self.auction = self.run.auction
        self.dates = self._announce(on)
        self.auction.refresh_from_db()
        self.go_to("part1_opens")

    @replayed
    def _announce(self, on):
        dates = propose(on, self.auction.rules, BusinessDays.of(self.programme.tenant))
        save_calendar(self.manager, self.auction, dates)
        announce_auction(self.manager, self.auction)
        return dates

    def go_to(self, milestone, hour=10):
        self.programme.wait(
            datetime.combine(
                self.dates.get(milestone, self.auction.date), time(hour), self.programme.tenant.zone
            )
        )

    @replayed
    def part1(self, key, **answers):
        actor = self.programme.supplier(key)
        return applicants.apply(actor, self.auction, 1, applicants.part1_answers(actor, **answers))

    @replayed
    def part2(self, key, tranches, **answers):
        actor = self.programme.supplier(key)
        return applicants.apply(
            actor, self.auction, 2, applicants.part2_answers(actor, self.auction, tranches, **answers)
        )

    def send(self, part):
        self.go_to(f"part{part}_decisions")
        send_decisions(self.manager, self.auction, part)
        self.go_to("part2_opens" if part == 1 else "prices")

    @replayed
    def qualify(self, **answers_by_key):
        for key, answers in answers_by_key.items():
            applicants.accept(self.manager, self.part1(key, **answers))
        self.send(1)

    @replayed
    def register(self, **tranches_by_key):
        for key, tranches in tranches_by_key.items():
            applicants.accept(self.manager, self.part2(key, tranches))
        self.send(2)
        self.name_bidders()

    def name_bidders(self):
        for key, actor in self.programme.suppliers.items():
            self.auction.bidders.filter(company=actor.company).update(code=key)

    def application(self, key, part):
        return self.auction.applications.get(company=self.programme.supplier(key).company, part=part)
