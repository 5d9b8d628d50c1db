"""Takes one auction along its source's timeline, through the real services, each step on its own day."""

from datetime import date, datetime, time
from decimal import Decimal

from auctions.announcements.announcing import announce_auction
from auctions.announcements.figures import announce_figures
from auctions.calendar.events import save_event
from auctions.calendar.scheduling import set_calendar
from auctions.products.editing import announce_prices, save_product
from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import create_auction
from bidding.start.starting import change_plan, start_auction
from qualification.applications.indicative_offers import field_names
from qualification.credit.caps import rated_cap
from qualification.reviewing.sending import send_decisions
from settlement.commission import decision
from settlement.models import Opening
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.models import AuditEntry
from tests.programme import Run
from tests.reports import report_of, rows
from tests.supply import complete
from tickdown.demo import applicants


def decimals(names, figures):
    return dict(zip(names, map(Decimal, figures), strict=True))


class Journey:
    def __init__(self, programme, preset, timeline):
        self.programme, self.manager, self.timeline = programme, programme.manager, timeline
        self.preset = presets()[preset]
        self.go_to(timeline.announced, 8)
        self.suppliers = {key: programme.supplier(key) for key in timeline.applicants}
        self.auction = self.new_auction("The source's auction", timeline.dates["auction"], timeline.products)
        self.run = Run(programme, self.auction)

    def go_to(self, day, hour=10, minute=0):
        """`day` is a date, or its name in the calendar."""
        on = date.fromisoformat(self.timeline.dates.get(day, day))
        self.programme.wait(datetime.combine(on, time(hour, minute), self.programme.tenant.zone))

    def new_auction(self, name, on, products):
        rules = self.preset.rules
        auction = create_auction(
            self.manager, name=name, date=date.fromisoformat(on), rulebook_name=self.preset.name, rules=rules
        )
        for code, product in products.items():
            values = {
                "code": code,
                "utility": product.utility,
                "customer_class": product.customer_class,
                **dict(
                    zip(("first_day", "last_day"), map(date.fromisoformat, product.delivery), strict=True)
                ),
                **dict(zip(("target", "class_tranches"), product.size, strict=True)),
                "tranche_mw": Decimal(50),
            }
            if product.factors and rules.factors_due == "with-the-targets":
                values |= decimals(("summer_factor", "other_factor"), product.factors)
            save_product(self.manager, auction, values)
        return auction

    def to_the_signing(self, *, on_announcing=None):
        self.announce()
        if on_announcing:
            on_announcing()
        # Each with its day and hour. Applicants come in the window's first minute and in its last.
        first, *others = self.suppliers
        steps = [
            ("ranges", (8, 30), self.announce_ranges),
            ("part1_opens", (9, 0), lambda: self.apply(1, [first])),
            ("part1_due", (11, 59), lambda: self.apply(1, others)),
            ("part1_decisions", (16, 0), lambda: self.decide(1)),
            ("part2_opens", (9, 0), lambda: self.apply(2, [first])),
            ("mw_update", (10, 0), self.update_megawatts),
            ("factors", (10, 0), self.announce_factors),
            ("part2_due", (11, 59), lambda: self.apply(2, others)),
            ("part2_decisions", (16, 0), lambda: self.decide(2)),
            ("prices", (10, 0), self.announce_prices),
            ("auction", (10, 0), self.bid),
        ]
        dates = self.timeline.dates
        for name, at, step in sorted((s for s in steps if s[0] in dates), key=lambda s: (dates[s[0]], s[1])):
            self.go_to(name, *at)
            step()
            self.auction.refresh_from_db()
        self.hear_from_the_commission()
        self.sign()

    def announce(self):
        timeline = self.timeline
        dates = {name: timeline.day(name) for name in timeline.dates if name != "auction"}
        set_calendar(self.manager, self.auction, dates, hours=timeline.hours)
        for title, on in timeline.events.items():
            save_event(self.manager, self.auction, title=title, on=date.fromisoformat(on))
        announce_auction(self.manager, self.auction)
        self.auction.refresh_from_db()
        assert self.auction.load_cap == timeline.load_cap

    def _announce(self, kind, figures_of):
        figures = {code: figures_of(product) for code, product in self.timeline.products.items()}
        announce_figures(self.manager, self.auction, kind, figures)

    def announce_ranges(self):
        self._announce("ranges", lambda product: decimals(("min_price", "max_price"), product.range))

    def update_megawatts(self):
        self._announce("mw", lambda _: {"tranche_mw": Decimal(52)})

    def announce_factors(self):
        self._announce(
            "factors", lambda product: decimals(("summer_factor", "other_factor"), product.factors)
        )

    def apply(self, part, keys):
        for key in keys:
            actor, applicant = self.suppliers[key], self.timeline.applicants[key]
            if part == 1:
                answers = applicants.part1_answers(actor, **applicant.answers)
            else:
                answers = applicants.part2_answers(actor, self.auction, applicant.expects[0])
                assert Decimal(answers["security_amount"]) == applicant.expects[1]
                for product in self.auction.products.all():
                    offer = applicant.offer.get(product.code, (0, 0))
                    answers |= dict(zip(field_names(product), map(str, offer), strict=True))
            applicants.accept(self.manager, applicants.apply(actor, self.auction, part, answers))

    def decide(self, part):
        send_decisions(self.manager, self.auction, part)
        for key, applicant in self.timeline.applicants.items():
            if part == 1:
                assert rated_cap(self.auction, self.suppliers[key].company).tranches == applicant.credit_cap
            else:
                assert self.run.bidder(key).eligibility == applicant.expects[0]

    def announce_prices(self):
        products = self.timeline.products
        for stored in self.auction.products.all():
            if price := products[stored.code].reservation:
                save_product(
                    self.manager, self.auction, {"reservation_price": Decimal(price)}, product=stored
                )
        announce_prices(self.manager, self.auction, {code: Decimal(p.start) for code, p in products.items()})

    def bid(self):
        change_plan(self.manager, self.auction, {"review": "never"})
        start_auction(self.manager, self.auction)
        for bids in self.timeline.rounds:
            self.run.play(**bids)
        assert self.auction.is_closed
        won = {}
        for award in self.auction.awards.select_related("product", "bidder__company"):
            _, winners = won.setdefault(award.product.code, (str(award.price), {}))
            winners[award.bidder.company.name.removeprefix("Supplier ")] = award.tranches
        assert won == self.timeline.awards

    def hear_from_the_commission(self):
        timeline = self.timeline
        self.go_to(timeline.decided, 9)
        decision.accept_by_silence()
        self.auction.refresh_from_db()
        assert not self.auction.accepted_at
        if timeline.order:
            decision.record_order(
                self.manager, self.auction, order=timeline.order, rejected=[*timeline.rejected]
            )
        else:
            self.go_to(timeline.decided, 17)
            decision.accept_by_silence()
        self.auction.refresh_from_db()
        assert self.auction.accepted_at

    def sign(self):
        self.go_to(self.timeline.signed)
        assert {str(each.sign_by) for each in self.auction.agreements.all()} == {self.timeline.sign_by}
        for key, actor in self.suppliers.items():
            if self.auction.agreements.filter(company=actor.company).exists():
                complete(self.run, key)
        assert all(each.is_complete for each in self.auction.agreements.all())

    def agreement(self, key):
        return self.auction.agreements.get(company=self.suppliers[key].company)

    @property
    def opening(self):
        return Opening.of(self.programme.tenant).get()

    def check_the_record(self):
        """The tranches are placed, and nothing on the way was warned of, excused or corrected."""
        assert not self.opening.is_open
        log = AuditEntry.of(self.programme.tenant)
        excuses = log.filter(action__regex=r"^(warning|correction|amendment)\.")
        assert [entry.content["data"] for entry in excuses] == []
        assert {row["Result"] for row in rows(report_of(self.run), "Notice")} == {"Met"}
        verify(bundle_of(self.auction))
