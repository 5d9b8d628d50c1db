"""Every applicant on one line: its parts, its security, whose move it is and by when.

A line is worked out only from what its reader may see, so that a move gives away no more than a status does.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction, Calendar
from auctions.products.announced_figures import RANGES, waits_for_ranges
from auctions.selectors import sees_each_bidder
from formats.values.text import day, moment
from qualification import selectors
from qualification.applications.same_day import filed_elsewhere
from qualification.applications.windows import deadline_of
from qualification.associations.case_status import cases_for, still_applying
from qualification.associations.evidence import summary_of
from qualification.credit.caps import caps_of
from qualification.credit.guaranties import lacks_amount
from qualification.models import Application
from qualification.reviewing import deciding
from qualification.reviewing.agreements import awaits_ruling
from qualification.reviewing.completeness import review_due
from qualification.reviewing.unanswered import unanswered_items
from qualification.security.deposits import lasting_instruments, security_problems
from qualification.security.late_arrival import security_due
from qualification.security.wiring import waiting_requests
from tenants.actors import Actor
from tenants.models import BUYERS, CREDIT_STAFF, Company, Role

Status = Application.Status
APPLICANT, MANAGER, UTILITY = "Applicant", "Manager", "Utility"


@dataclass(frozen=True, slots=True)
class Due:
    at: datetime
    words: str
    is_past: bool


@dataclass(frozen=True, slots=True)
class Move:
    # Empty if nobody can act, and `what` says why.
    whose: str
    what: str
    due: Due | None = None


@dataclass(frozen=True, slots=True)
class Security:
    held: Decimal
    needed: Decimal

    @property
    def is_short(self) -> bool:
        return self.held < self.needed


@dataclass(frozen=True, slots=True)
class Line:
    company: Company
    # One for each part that is shown: the application, if there is one, and whether the reader may open it.
    parts: list[tuple[Application | None, bool]]
    security: Security | None
    # The most urgent first.
    moves: list[Move]


class Tracker:
    def __init__(self, actor: Actor, calendar: Calendar, now: datetime) -> None:
        self.actor, self.calendar, self.auction, self.now = actor, calendar, calendar.auction, now
        self.is_manager = actor.has(Role.MANAGER)
        self.shows_part2 = sees_each_bidder(actor, self.auction)
        self.parts = (1, 2) if self.shows_part2 else (1,)
        self.shows_security = self.shows_part2 and not self.auction.ended_at
        listed = self.auction.applications.filter(part__in=self.parts).select_related("company")
        self._applications = list(listed if self.is_manager else listed.filter(submissions__number=1))
        self._readable = set(selectors.readable_applications(actor, self.auction))
        self._case_moves = dict(self._open_cases())
        companies = dict.fromkeys(application.company for application in self._applications)
        self.lines = sorted(
            map(self._line, companies), key=lambda line: _urgency(next(iter(line.moves), None))
        )

    @property
    def parts_to_send(self) -> list[int]:
        unsent = {each.part for each in self._applications if each.is_decided and not each.sent_at}
        may_send = self.is_manager and self.auction.is_preparing
        return [part for part in sorted(unsent) if may_send and self.now >= self.calendar.closes(part)]

    @property
    def next_deadline(self) -> str:
        part = next((part for part in (1, 2) if self.now < self.calendar.closes(part)), None)
        if part is None or not self.auction.is_preparing:
            return ""
        return f"Part {part} is due on {self._at(self.calendar.closes(part)).words}"

    @property
    def figures(self) -> list[tuple[str, int]]:
        figures = [
            ("Applicants", len({each.company_id for each in self._applications if each.latest})),
            ("Qualified", selectors.qualified_companies(self.auction).count()),
            ("Registered", self.auction.bidders.count() if self.shows_part2 else None),
        ]
        if self.is_manager and self.auction.is_preparing:
            figures += [
                ("Waiting on you", self._waiting_on(MANAGER)),
                ("Waiting on applicants", self._waiting_on(APPLICANT)),
            ]
        return [(label, number) for label, number in figures if number is not None]

    def _waiting_on(self, whom: str) -> int:
        return sum(any(move.whose == whom for move in line.moves) for line in self.lines)

    def _line(self, company: Company) -> Line:
        own = {each.part: each for each in self._applications if each.company_id == company.pk}
        parts = [(own.get(part), own.get(part) in self._readable) for part in self.parts]
        security = _security(own[2]) if 2 in own else None
        latest = own[max(part for part, each in own.items() if each.status != Status.VOID)]
        moves = (
            [*self._moves(latest), *self._review_moves(latest), *self._side_moves(own[min(own)])]
            if self.auction.is_preparing
            else []
        )
        return Line(company, parts, security, sorted(dict.fromkeys(moves), key=_urgency))

    def _moves(self, application: Application) -> Iterator[Move]:
        part = application.part
        status = application.status if self.is_manager else application.status_as_told
        if sanction := selectors.bar_on(self.auction, application.company):
            if status == Status.SUBMITTED or (application.is_decided and not application.sent_at):
                yield self._decision(
                    part, f"Decide Part {part}" if status == Status.SUBMITTED else "Send the decision"
                )
            yield Move("", sanction.get_kind_display())
        elif status == Status.DRAFT:
            yield self._submission(application.company, part)
        elif status == Status.DEFICIENT:
            yield self._cure(application)
        elif status == Status.SUBMITTED:
            yield self._review(application)
        elif application.is_decided and not application.sent_at:
            yield self._decision(part, f"Send the Part {part} decision")
        elif status == Status.ACCEPTED and self.is_manager:
            if part == 1 and not application.registration:
                yield self._submission(application.company, 2)
            elif part == 2 and application.registration and (found := list(deciding.obstacles(application))):
                yield Move(MANAGER, f"Blocks the start. {found[0]}", self._by_day_of(self.auction.date))

    def _submission(self, company: Company, part: int) -> Move:
        if part == 1 and (filed := filed_elsewhere(self.auction, company)):
            return Move("", f"Its Part 1 is being reviewed under {filed.auction}")
        if self.now >= (closes := deadline_of(self.auction, company, part)):
            return Move("", f"Part {part} was not submitted by the deadline")
        what = f"Submit Part {part}"
        if self.now < self.calendar.opens(part):
            what += f", which opens on {self._by(self.calendar.when(f'part{part}_opens')).words}"
        elif waits_for_ranges(self.auction, part):
            return Move(MANAGER, "Announce the starting-price ranges", self._by(RANGES.due(self.calendar)))
        return Move(APPLICANT, what, self._at(closes))

    def _cure(self, application: Application) -> Move:
        due = [item.due_at for item in application.deficiencies.all() if item.is_open(self.now)]
        if not due:
            return self._no_answer(application)
        what = "Make a new offer" if application.needs_new_offer else "Answer the deficiency notice"
        return Move(APPLICANT, what, self._at(min(due)))

    def _no_answer(self, application: Application) -> Move:
        verb = "Reject" if self.auction.rules.unanswered_deficiency_bars else "Decide"
        return self._decision(
            application.part, f"{verb} Part {application.part}: the deficiency notice was not answered"
        )

    def _review(self, application: Application) -> Move:
        if self.is_manager and unanswered_items(application):
            return self._no_answer(application)
        if self.actor.has(*BUYERS) and awaits_ruling(application):
            return self._decision(1, "Rule on its bidding agreement")
        if application.part == 2 and any(security_problems(application, deciding.offered(application))):
            if self.now < (due := security_due(application)):
                return Move(APPLICANT, "Deliver pre-bid security", self._at(due))
            return self._decision(2, "Security is incomplete: record it, send a notice or decide")
        if application.part == 2 and deciding.unruled_associates(application):
            return self._case_moves.get(application.company) or self._decision(2, "Rule on its association")
        return self._decision(application.part, f"Decide Part {application.part}")

    def _review_moves(self, application: Application) -> Iterator[Move]:
        if not self.is_manager or selectors.bar_on(self.auction, application.company):
            return
        if due := review_due(application):
            yield Move(MANAGER, f"Send the initial review of Part {application.part}", self._at(due))
        if waiting_requests(self.auction).filter(application__company=application.company_id).exists():
            yield Move(MANAGER, "Send wiring instructions")

    def _open_cases(self) -> Iterator[tuple[Company, Move]]:
        for case in cases_for(self.actor, self.auction):
            if (summary := summary_of(case)).is_open:
                move = self._decision(2, "Rule on its association")
                if summary.proposal:
                    move = Move(UTILITY, "Agree to the ruling on its association", move.due)
                yield from ((company, move) for company in still_applying(case))

    def _side_moves(self, first: Application) -> Iterator[Move]:
        company = first.company
        if company in self._case_moves:
            yield self._case_moves[company]
        if self.actor.has(*CREDIT_STAFF) and first.part == 1 and not first.sent_at and lacks_amount(first):
            due = self._by(self.calendar.when("part1_decisions"))
            yield Move(UTILITY, "Set the amount of its letter of intent", due)
        if self.is_manager:
            for enquiry in self.auction.enquiries.filter(company=company, answered_at=None):
                yield Move(
                    APPLICANT,
                    "Answer a request for information",
                    self._at(enquiry.due_at) if enquiry.due_at else None,
                )
        if self.actor.has(*CREDIT_STAFF) and self.auction.instrument_changes.filter(
            company=company, accepted=None
        ):
            yield Move(UTILITY, "Decide on a change to a credit instrument")

    def _decision(self, part: int, what: str) -> Move:
        return Move(MANAGER, what, self._by(self.calendar.when(f"part{part}_decisions")))

    def _by(self, when: date) -> Due:
        return self._at(when) if isinstance(when, datetime) else self._by_day_of(when)

    def _at(self, at: datetime) -> Due:
        return Due(at, moment(at, self.auction.tenant.zone), is_past=self.now >= at)

    def _by_day_of(self, on: date) -> Due:
        end = datetime.combine(on, time.max, self.auction.tenant.zone)
        return Due(end, day(on), is_past=self.now > end)


def tracker_for(actor: Actor, auction: Auction, now: datetime) -> Tracker | None:
    """None if the auction's bidders were qualified elsewhere."""
    calendar = calendar_of(auction)
    return Tracker(actor, calendar, now) if calendar else None


def _urgency(move: Move | None) -> tuple[bool, bool, float]:
    if move is None or not move.whose:
        return True, move is None, 0
    return False, move.due is None, move.due.at.timestamp() if move.due else 0


def _security(application: Application) -> Security | None:
    """Of a Part 2 in hand, until the auction ends. The security ledger follows it from there."""
    auction, company = application.auction, application.company
    is_out = application.status_as_told in (Status.REJECTED, Status.VOID) or application.is_struck_off
    if application.latest is None or is_out or auction.ended_at:
        return None
    tranches = application.present_eligibility or deciding.offered(application)
    held = sum((item.balance for item in lasting_instruments(auction, company)), Decimal(0))
    return Security(held, tranches * caps_of(auction, company).security_per_tranche)
