"""Other work for the site: 20 tenants' auctions, a PDF after a PDF, and large imports."""

from datetime import date
from decimal import Decimal
from statistics import median

from django.core.files.base import ContentFile

from auctions.models import Auction
from bidding.models import Robot, Round
from bidding.simulation.robots import STRATEGY, CostCurve, Strategy, Style
from bidding.start.starting import start_auction
from settlement.invoicing.hourly.imports import queue_import
from settlement.models import Import
from tenants.files.uploads import store
from trials.bench.browser import Connection, request
from trials.bench.offline import hourly_file
from trials.stage import Stage

_TIRELESS = Strategy(Style.STRAIGHTFORWARD, {"P0": CostCurve(Decimal(1), Decimal(0))}, 5)


class Bustle:
    def __init__(self, stage: Stage, auction: Auction) -> None:
        self.guide, self.pdfs = request(stage.suppliers[0], stage.tenant.url("guide", auction.pk)), 0
        upload = store(stage.manager, ContentFile(hourly_file(260_000), "load.csv"))
        others = [Stage(f"other-{n}", 5) for n in range(20)]
        self.auctions = [
            other.auction(bidders=5, eligibility=5, products=1, target=10, seconds=8, start=False)
            for other in others
        ]
        for other, running in zip(others, self.auctions, strict=True):
            for bidder in running.bidders.all():
                Robot.unscoped.create(bidder=bidder, strategy=STRATEGY.dump_python(_TIRELESS, mode="json"))
            start_auction(other.manager, running)
        for _ in range(15):
            queue_import(
                stage.manager,
                upload,
                utility="Utility P0",
                customer_class="Commercial",
                month=date(2024, 6, 1),
                series="Z7",
            )

    async def print_forever(self, port: int) -> None:
        browser = await Connection.to(port)
        try:
            while True:
                await browser.send(self.guide, 200)
                self.pdfs += 1
        finally:
            browser.close()

    def figures(self) -> dict[str, float]:
        ends = Round.unscoped.filter(auction__in=self.auctions).values_list("closes_at", "published_at")
        delays = [1000 * (published - closes).total_seconds() for closes, published in ends if published]
        return {
            "other_rounds_closed": len(delays),
            "other_clock_delay_median_ms": median(delays),
            "other_clock_delay_most_ms": max(delays),
            "pdfs_meanwhile": self.pdfs,
            "imports_meanwhile": Import.unscoped.exclude(state=Import.State.WAITING).count(),
        }
