"""The bidders as the console and the help desk list them: who has bid, never what, and whom to call."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db.models import Max
from django.db.models.functions import Coalesce

from auctions.models import Auction, Bidder
from auctions.selectors import named_bidders
from bidding.models import Round
from qualification.models import Submission
from tenants.people.phones import dial_address


@dataclass(frozen=True, slots=True)
class Contact:
    name: str
    phone: str

    @property
    def address(self) -> str:
        return dial_address(self.phone)


def representatives(auction: Auction) -> dict[UUID, Contact]:
    """By company, as its Part 1 now names them. A mock borrows the real auction's."""
    submitted = Submission.of(auction.tenant).filter(
        application__auction=auction.rehearses_id or auction.pk, application__part=1
    )
    rows = submitted.order_by("number").values_list(
        "application__company", "answers", "application__later_contacts"
    )
    present = {company: answers | later for company, answers, later in rows}
    return {
        company: Contact(answers.get("representative_name", ""), answers["representative_phone"])
        for company, answers in present.items()
        if answers.get("representative_phone")
    }


def contacts(auction: Auction) -> dict[Bidder, Contact | None]:
    """The company's auction-day number, or else its representative's."""
    applied = representatives(auction)
    return {
        bidder: Contact(company.contact, company.phone)
        if (company := bidder.company).phone
        else applied.get(company.pk)
        for bidder in named_bidders(auction)
    }


def without_a_number(auction: Auction) -> list[Bidder]:
    return [b for b, contact in contacts(auction).items() if not contact and not b.company.is_robot]


@dataclass(frozen=True, slots=True)
class Seat:
    bidder: Bidder
    contact: Contact | None
    eligibility: int
    due_to_bid: bool
    confirmed_at: datetime | None
    out_since: int | None
    is_barred: bool
    must_offer: int = 0
    # What it may bid in this kind of round.
    stake: int = 0

    @property
    def is_awaited(self) -> bool:
        return self.due_to_bid and not self.confirmed_at


def roll_call(auction: Auction, round: Round) -> list[Seat]:
    """Those still awaited come first, and those with no bid to make last."""
    times = dict(
        round.bids.order_by().values_list("bidder").annotate(at=Max(Coalesce("arrived_at", "confirmed_at")))
    )
    standings = {standing.bidder_id: standing for standing in round.standings.all()}
    seats = [
        Seat(
            bidder,
            contact,
            s.position.eligibility,
            s.due_to_bid,
            times.get(bidder.pk),
            s.out_since,
            s.is_barred,
            s.position.must_offer,
            round.pages.stake(s.position),
        )
        for bidder, contact in contacts(auction).items()
        if (s := standings.get(bidder.pk))
    ]
    return sorted(seats, key=lambda seat: (not seat.is_awaited, not seat.due_to_bid))
