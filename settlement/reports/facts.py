"""The figures of an auction that is over, computed once for every version of its report."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

from auctions.models import Auction, Product
from bidding.console.staff_view import RoundTotals, round_totals
from bidding.models import Award, BidderResult
from bidding.rounds.awards import Result, Tally
from bidding.rounds.state import results_by_round
from formats.values.text import count, rounded
from qualification.applications.indicative_offers import offer_totals
from qualification.models import Application
from qualification.selectors import offers_received, offers_submitted, qualified_companies
from settlement.proof.bundle import Unproven
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from settlement.reports.averages import TrancheEnergy, Weights, by_price_kind, tranche_energy, tranche_weights
from settlement.reports.earlier_prices import Earlier, earlier_prices
from tenants.models import AuditEntry, Person

LOCKSTEP_ROUNDS = 3
LOCKSTEP_SHARE = Fraction(3, 4)
_NO_OFFERS = "No indicative offers were submitted in the auction system"


@dataclass(frozen=True, slots=True)
class AcceptanceTest:
    question: str
    figure: str
    # None if the figures that it needs were not gathered here.
    passed: bool | None


@dataclass(frozen=True, slots=True)
class LoggedEvent:
    number: int
    at: datetime
    action: str
    actor: str
    data: dict[str, Any]
    hash: str


class Facts:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.products = list(auction.products.all())
        self.rounds: list[RoundTotals] = round_totals(auction)
        self.names = dict(auction.bidders.values_list("code", "company__name"))
        self.target = sum(product.target for product in self.products)
        result = Result(auction)
        # What was bought is `standing`. The bidding is explained and tested on the awards at the close.
        self.standing, self.rejected, self.voided = result.standing, result.rejected, result.voided
        self.at_close = result.at_close
        self.awards, self.awarded, self.won = self.at_close.awards, self.at_close.tranches, self.at_close.won

    @property
    def final_targets(self) -> dict[str, int]:
        return self.rounds[-1].round.totals.next_board.targets

    @cached_property
    def energy(self) -> TrancheEnergy:
        return tranche_energy(self.auction)

    @cached_property
    def weights(self) -> Weights:
        return tranche_weights(self.products, self.energy)

    @cached_property
    def earlier_prices(self) -> dict[str, list[Earlier]]:
        return earlier_prices(self.auction, self.products)

    def averages(self, awards: Sequence[Award]) -> dict[str, Decimal | None]:
        """By label, one average for each kind of price that the auction has."""
        return {
            label: self.weights.average(award for award in awards if award.product.code in codes)
            for label, codes in by_price_kind(self.products).items()
        }

    def bidders_in(self, totals: RoundTotals) -> int:
        """How many bid at least one tranche in the round. A bidder that bid zero is not counted."""
        bids = [result.bid for result in self.results[totals.round.number - 1].values()]
        return sum(bool(bid and bid.size) for bid in bids)

    @cached_property
    def log(self) -> list[LoggedEvent]:
        """All of it, since a late bid or a correction can follow the close."""
        chain = AuditEntry.of(self.auction.tenant).filter(chain=self.auction.chain)
        return [
            LoggedEvent(entry.number, entry.at, entry.action, content["actor"], content["data"], entry.hash)
            for entry in chain
            for content in [entry.content]
        ]

    def logged(self, *actions: str) -> list[LoggedEvent]:
        return [entry for entry in self.log if entry.action in actions]

    @cached_property
    def people(self) -> dict[str, str]:
        """Names, by the addresses under which the log knows people."""
        addresses = {e.actor for e in self.log} | {
            e.data[key] for e in self.log for key in ("operator", "person") if key in e.data
        }
        return dict(Person.objects.filter(email__in=addresses).exclude(name="").values_list("email", "name"))

    def person(self, address: str) -> str:
        return self.people.get(address, address)

    @cached_property
    def results(self) -> list[dict[str, BidderResult]]:
        """By bidder's code, for each of `rounds`."""
        by_round = results_by_round(self.auction)
        return [by_round[totals.round.pk] for totals in self.rounds]

    def awards_of(self, product: Product) -> list[Award]:
        return self.at_close.of(product).awards

    @cached_property
    def submitted_offers(self) -> list[Application]:
        """Part 2 applications, whatever was decided about them."""
        return offers_submitted(self.auction)

    @cached_property
    def accepted_offers(self) -> list[Application]:
        """Part 2 applications that were accepted, from companies that were still registered at round 1."""
        registered = set(self.auction.bidders.values_list("company", flat=True))
        return [
            application
            for application in offers_received(self.auction)
            if application.status_as_told == Application.Status.ACCEPTED
            and application.company_id in registered
        ]

    @property
    def counted_offers(self) -> list[Application]:
        """Those that the rulebook's acceptance tests count."""
        counts_all = self.auction.rules.tests_count_offers == "submitted"
        return self.submitted_offers if counts_all else self.accepted_offers

    def _offered_in(self, offers: list[Application]) -> dict[str, int]:
        totals = offer_totals(self.auction, [application.submitted for application in offers])
        return {total.product: total.at_max for total in totals}

    def _totals(self, offers: list[Application]) -> tuple[int, int]:
        return len(offers), sum(self._offered_in(offers).values())

    @cached_property
    def offered(self) -> dict[str, int]:
        """By product, at its maximum starting price."""
        return self._offered_in(self.counted_offers)

    @property
    def offers(self) -> tuple[int, int]:
        """Indicative offers and their tranches. Being registered directly is not an offer."""
        return self._totals(self.counted_offers)

    @property
    def took_applications(self) -> bool:
        return bool(self.logged("auction.announced"))

    def participation(
        self, winners: Tally | None = None, *, with_bids: bool = True
    ) -> list[tuple[str, int, int | None]]:
        """The last stage counts `winners`, which by default are those at the close."""
        auction, winners = self.auction, winners or self.at_close
        stages: list[tuple[str, int, int | None]] = []
        if self.took_applications:
            stages += [
                (
                    "Submitted Part 1",
                    auction.applications.filter(part=1, submissions__number=1).count(),
                    None,
                ),
                ("Qualified", qualified_companies(auction).count(), None),
                ("Submitted an indicative offer", *self._totals(self.submitted_offers)),
                ("Had an indicative offer accepted", *self._totals(self.accepted_offers)),
            ]
        stages.append(
            ("Registered", len(self.names), sum(auction.bidders.values_list("eligibility", flat=True)))
        )
        if with_bids and not auction.has_clock:
            stages.append(("Made an offer", *self.first_bids))
        elif with_bids:
            stages += [
                ("Bid in round 1", *self.clock_round_bids(0)),
                ("Bid in the last clock round", *self.clock_round_bids(-1)),
            ]
        return [*stages, ("Won", len(winners.won), winners.tranches)]

    @property
    def first_bids(self) -> tuple[int, int]:
        """How many bidders bid in round 1, or in the bid window, and how many tranches."""
        return self.bidders_in(self.rounds[0]), sum(self.rounds[0].round.totals.bid.values())

    def clock_round_bids(self, index: int) -> tuple[int, int]:
        """How many bidders bid in that one of the clock rounds, and how many tranches."""
        totals = [totals for totals in self.rounds if totals.round.board.has_clock][index]
        return self.bidders_in(totals), totals.bid

    def acceptance_tests(self) -> list[AcceptanceTest]:
        rules, largest = self.auction.rules, max(self.won.values(), default=0)
        return [
            self._oversubscription_test(),
            self._bidders_test(),
            AcceptanceTest(
                f"No winner has more than {rules.largest_share_percent}% of the initial tranche target",
                f"The largest winner has {largest} of {count(self.target, 'tranche')}",
                100 * largest <= rules.largest_share_percent * self.target,
            ),
        ]

    def _oversubscription_test(self) -> AcceptanceTest:
        question = (
            f"The indicative offers {self.auction.rules.tests_count_offers} exceeded the tranche target"
        )
        if not self.took_applications:
            return AcceptanceTest(question, _NO_OFFERS, None)
        submitted, accepted = (
            self._totals(each)[1] for each in (self.submitted_offers, self.accepted_offers)
        )
        figure = f"{count(submitted, 'tranche')} submitted and {accepted} accepted; {self.target} sought"
        return AcceptanceTest(question, figure, self.offers[1] > self.target)

    def _bidders_test(self) -> AcceptanceTest:
        rules, known = self.auction.rules, self.took_applications
        least = f"At least {count(rules.least_bidders, 'bidder')}"
        offers = (
            f"{count(len(self.submitted_offers), 'offer')} submitted and {len(self.accepted_offers)} accepted"
        )
        if rules.tests_count_bidders == "registered":
            figure = f"{len(self.names)} registered" + f"; {offers}" * known
            return AcceptanceTest(f"{least} registered", figure, len(self.names) >= rules.least_bidders)
        counts_all = rules.tests_count_offers == "submitted"
        did = "submitted an indicative offer" if counts_all else "had an indicative offer accepted"
        return AcceptanceTest(
            f"{least} {did}",
            offers if known else _NO_OFFERS,
            len(self.counted_offers) >= rules.least_bidders if known else None,
        )

    @property
    def herfindahl(self) -> int:
        return int(
            rounded(sum((Fraction(100 * n, self.awarded) ** 2 for n in self.won.values()), Fraction()), 0)
        )

    def lockstep(self) -> list[tuple[str, str, int, int]]:
        """Pairs that raised and lowered the same products in the same rounds: both, matches, moves."""
        moves: defaultdict[str, dict[int, frozenset[tuple[str, bool]]]] = defaultdict(dict)
        for number, (before, now) in enumerate(pairwise(self.results), start=2):
            for code, result in now.items():
                held = before[code].position
                bid = result.bid.tranches if result.bid else {}
                if move := frozenset((p, n > held.held(p)) for p, n in bid.items() if n != held.held(p)):
                    moves[code][number] = move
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
