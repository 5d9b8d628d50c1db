"""The figures of an auction that is over, computed once for every edition."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from auctions.models import Auction
from bidding.models import Award
from bidding.staff_view import RoundTotals, named_awards, round_totals
from bidding.stored import results_by_round
from formats.text import rounded
from qualification.offers import offer_totals
from qualification.selectors import offers_received, qualified_companies
from settlement.proof.bundle import Unproven
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify

LOCKSTEP_ROUNDS = 3
LOCKSTEP_SHARE = Fraction(3, 4)


def average_price(awards: Iterable[Award]) -> Decimal | None:
    """Weighted by tranches."""
    rows = [(Fraction(award.price), award.tranches) for award in awards]
    return (
        rounded(sum((price * n for price, n in rows), Fraction()) / sum(n for _, n in rows)) if rows else None
    )


@dataclass(frozen=True, slots=True)
class AcceptanceTest:
    question: str
    figure: str
    passed: bool


class Facts:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.products = list(auction.products.all())
        self.awards = list(named_awards(auction))
        self.rounds: list[RoundTotals] = round_totals(auction)
        self.names = dict(auction.bidders.values_list("code", "company__name"))
        self.target = sum(product.target for product in self.products)
        self.awarded = sum(award.tranches for award in self.awards)
        self.won: Counter[str] = Counter()
        for award in self.awards:
            self.won[award.bidder.company.name] += award.tranches

    @property
    def final_targets(self) -> dict[str, int]:
        return self.rounds[-1].round.totals.next_board.targets

    @cached_property
    def offers(self) -> tuple[int, int]:
        """Indicative offers and their tranches. A bidder qualified elsewhere counts by its eligibility."""
        received = offers_received(self.auction)
        direct = self.auction.bidders.exclude(
            company__in=[application.company_id for application in received]
        )
        totals = offer_totals(self.auction, [application.submitted for application in received])
        return len(received) + len(direct), sum(t.at_max for t in totals) + sum(b.eligibility for b in direct)

    def participation(self) -> list[tuple[str, int, int | None]]:
        auction, results = self.auction, results_by_round(self.auction)
        stages: list[tuple[str, int, int | None]] = []
        if auction.announced_at:
            stages += [
                (
                    "Submitted Part 1",
                    auction.applications.filter(part=1, submissions__number=1).count(),
                    None,
                ),
                ("Qualified", qualified_companies(auction).count(), None),
                ("Made an indicative offer", *self.offers),
            ]
        stages.append(
            ("Registered", len(self.names), sum(auction.bidders.values_list("eligibility", flat=True)))
        )
        clock = [totals for totals in self.rounds if not totals.round.is_sealed]
        for stage, totals in (("Bid in round 1", clock[0]), ("Bid in the last clock round", clock[-1])):
            bidders = sum(
                bool(result.bid and result.bid.total) for result in results[totals.round.pk].values()
            )
            stages.append((stage, bidders, totals.bid))
        return [*stages, ("Won", len(self.won), self.awarded)]

    def acceptance_tests(self) -> list[AcceptanceTest]:
        rules, (bidders, tranches) = self.auction.rules, self.offers
        largest = max(self.won.values(), default=0)
        return [
            AcceptanceTest(
                "Indicative offers were above the target",
                f"{tranches} tranches against {self.target}",
                tranches > self.target,
            ),
            AcceptanceTest(
                f"At least {rules.least_bidders} bidders made an offer",
                f"{bidders} did",
                bidders >= rules.least_bidders,
            ),
            AcceptanceTest(
                f"No winner has more than {rules.largest_share_percent}% of the first target",
                f"The largest has {largest} of {self.target}",
                100 * largest <= rules.largest_share_percent * self.target,
            ),
        ]

    @property
    def herfindahl(self) -> int:
        return int(
            rounded(sum((Fraction(100 * n, self.awarded) ** 2 for n in self.won.values()), Fraction()), 0)
        )

    def lockstep(self) -> list[tuple[str, str, int, int]]:
        """Pairs that raised and lowered the same products in the same rounds: both, matches, moves."""
        results = results_by_round(self.auction)
        moves: defaultdict[str, dict[int, frozenset[tuple[str, bool]]]] = defaultdict(dict)
        for before, now in zip(self.rounds, self.rounds[1:], strict=False):
            for code, result in results[now.round.pk].items():
                held = results[before.round.pk][code].position
                bid = result.bid.tranches if result.bid else {}
                if move := frozenset((p, n > held.held(p)) for p, n in bid.items() if n != held.held(p)):
                    moves[code][now.round.number] = move
        pairs = []
        for a, b in combinations([code for code in moves if len(moves[code]) >= LOCKSTEP_ROUNDS], 2):
            alike, either = len(moves[a].items() & moves[b].items()), len(moves[a].keys() | moves[b].keys())
            if alike >= LOCKSTEP_ROUNDS and alike >= LOCKSTEP_SHARE * either:
                first, second = sorted((self.names[a], self.names[b]))
                pairs.append((first, second, alike, either))
        return sorted(pairs)

    @cached_property
    def verification(self) -> tuple[bool, list[str]]:
        try:
            return True, verify(bundle_of(self.auction))
        except Unproven as fault:
            return False, [str(fault)]
