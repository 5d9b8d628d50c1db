"""Plays a program's years with the clock set back: an auction each quarter, and invoices each month."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import product as combinations
from typing import Any

import time_machine
from django.core.files.base import ContentFile
from django.db import transaction

from auctions.changes import changing
from auctions.models import Auction
from auctions.products.batches import save_products
from auctions.registration import register_directly
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.selectors import own_bidder
from auctions.setup.creating import create_auction
from bidding.bids.confirming import confirm_bid
from bidding.clock import advancing
from bidding.engine.record import bid_from
from bidding.models import Heartbeat
from bidding.rounds.bid_recording import Source
from bidding.rounds.state import current_round
from bidding.start.starting import change_plan, start_auction
from credit.statements.making import make_daily_statements
from credit.terms.setting import set_terms
from formats.values.dates import month_start
from settlement.commission import decision
from settlement.commission.publication import PUBLIC_FILE, basis_of
from settlement.models import Position, Review
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Mail, Role
from tenants.program.business_days import BusinessDays
from trials.program import routine
from trials.stage import Stage

TODAY = date(2026, 7, 15)
# Each utility's products: the class, the months of delivery, and the tranches in the whole class.
_TERMS = (("Residential", 12, 48), ("Residential", 24, 48), ("Commercial", 12, 16), ("Industrial", 12, 16))
_RULES = {"each_utility_pays": True, "security_per_tranche": 0, "load_cap_percent": 100}
_MARGIN = {"multiplier": 1, "threshold": 250_000, "round_to": 10_000, "days_to_post": 2, "location": "Hub"}


class Program(Stage):
    """It leaves the clock at `TODAY`. Last month is not yet invoiced, and the latest report is a draft.

    Set `DATABASE_TIME` to false first, so that the services follow the traveler's clock.
    """

    def __init__(
        self,
        slug: str,
        traveler: time_machine.Traveller,
        *,
        years: int,
        utilities: int = 4,
        suppliers: int = 9,
    ) -> None:
        self._traveler, self._utilities = traveler, utilities
        first = month_start(TODAY, -12 * years)
        traveler.move_to(first)
        super().__init__(slug, suppliers)
        self.utility = self._person("utility", Role.UTILITY)
        self._document = uploads.store(self.manager, ContentFile(b"%PDF-1.7\n%%EOF\n", PUBLIC_FILE))
        for elapsed in range(12 * years):
            month = month_start(first, elapsed)
            with transaction.atomic():
                if elapsed % 3 == 0:
                    self.latest = self._buy(month, elapsed // 3, is_last=elapsed + 3 == 12 * years)
                    routine.renew_collateral(self.utility)
                self._go_to(month.replace(day=25))
                routine.settle(self.utility, month_start(month, -1), self._document)
        self._go_to(TODAY)
        set_terms(self.utility, _MARGIN)
        make_daily_statements(self.tenant)
        Mail.objects.all().delete()

    def _go_to(self, day: date) -> None:
        self._traveler.move_to(datetime.combine(day, time(10), self.tenant.zone))

    def _buy(self, month: date, number: int, *, is_last: bool) -> Auction:
        on = BusinessDays.of(self.tenant).add(month, 3)
        self._go_to(on)
        rules = Rules.model_validate(presets()["firstenergy-ohio"].rules.model_dump() | _RULES)
        auction = create_auction(
            self.manager, name=f"{month:%B %Y} auction", date=on, rulebook_name="Trial", rules=rules
        )
        products = self._products(month_start(month, 1), number)
        save_products(self.manager, auction, products)
        self._play(auction, [each["code"] for each in products], number)
        decision.record_order(self.manager, auction, order=f"Docket {number}", rejected=[])
        self._complete(auction, transmit=not is_last)
        decision.release(self.manager, auction, names=True)
        return auction

    def _products(self, first_day: date, number: int) -> list[dict[str, Any]]:
        return [
            {
                "code": f"U{utility}-{name[:3].upper()}-{months}",
                "utility": f"Utility {utility}",
                "customer_class": name,
                "first_day": first_day,
                "last_day": month_start(first_day, months) - timedelta(days=1),
                "target": 4,
                "class_tranches": class_tranches,
                "tranche_mw": Decimal(50),
                "starting_price": Decimal(70 + utility + number % 7),
            }
            for utility, (name, months, class_tranches) in combinations(range(self._utilities), _TERMS)
        ]

    def _play(self, auction: Auction, codes: list[str], number: int) -> None:
        """Three suppliers bid for each product, taking turns, and one of them withdraws in round 2."""
        bids: dict[int, dict[Actor, dict[str, int]]] = {1: {}, 2: {}}
        for (place, code), rank in combinations(enumerate(codes), range(3)):
            supplier = self.suppliers[(2 * place + rank + 4 * number) % len(self.suppliers)]
            bids[1].setdefault(supplier, {})[code] = 2
            bids[2].setdefault(supplier, {})[code] = 2 if rank < 2 else 0
        for supplier, tranches in bids[1].items():
            register_directly(self.manager, auction, supplier.own_company, sum(tranches.values()))
        change_plan(self.manager, auction, {"review": "never", "calculating_seconds": 0})
        start_auction(self.manager, auction)
        while (round := current_round(auction)) and round.due_at:
            for supplier, tranches in bids.pop(round.number).items() if round.stage == "open" else ():
                confirm_bid(
                    supplier,
                    own_bidder(supplier, auction.pk),
                    round_number=round.number,
                    bid=bid_from({"tranches": tranches}),
                    key=str(round.number),
                    source=Source("website", supplier.name),
                )
            self._traveler.move_to(round.due_at)
            Heartbeat.objects.update_or_create(pk=Heartbeat.Of.WEB, defaults={"at": round.due_at})
            advancing.advance(auction.pk)
        Heartbeat.objects.all().delete()
        auction.refresh_from_db()

    def _complete(self, auction: Auction, *, transmit: bool) -> None:
        """Signs every agreement at once, and files a report without laying one out."""
        with changing(self.manager, auction) as change, change.logging_together():
            auction.agreements.update(document=self._document, signed_at=change.now, credit_met_at=change.now)
            Position.under(agreement__auction=auction).update(is_signed=True)
            for company, utility in auction.agreements.values_list("company__name", "utility__name"):
                change.log("agreement.signed", company=company, utility=utility, sha256=self._document.sha256)
                change.log("agreement.credit_met", company=company, utility=utility)
            if transmit:
                review = Review.under(auction=auction).get()
                review.own_row().update(transmitted_at=change.now)
                review.editions.add(self._document)
                change.log("report.transmitted", basis=basis_of(review))
