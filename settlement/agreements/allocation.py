"""Where each awarded tranche is: under an agreement, or in an open position.

People record decisions: the commission's order, a sanction, the end of an agreement. `allocate` derives the
rest from those, so a corrected decision leaves what the right one would have. It deletes nothing. What no
longer applies is marked as withdrawn, and comes back if it applies again.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from auctions.changes import AuctionChange
from auctions.selectors import results_are_told
from bidding.models import Award
from bidding.rounds.awards import Result
from formats.values.text import count, day
from settlement.contingency import offers, openings
from settlement.models import Agreement, Opening, Position
from settlement.signers import deadline_of, signer_for


def allocate(change: AuctionChange, *, sign_by: date | None = None) -> list[str]:
    """Bring agreements and open positions into line with the decisions, and return the changes in words.

    `sign_by` is the deadline for awards that reach their winners now, if not the rulebook's own.
    """
    allocation = _Allocation(change, sign_by or deadline_of(change.auction))
    allocation.count_wins()
    allocation.draw_up()
    return [*allocation.update_agreements(), *allocation.update_openings()]


class _Allocation:
    def __init__(self, change: AuctionChange, sign_by: date | None) -> None:
        self.change, self.auction, self.sign_by = change, change.auction, sign_by
        self.result, self.is_told = Result(self.auction), results_are_told(self.auction)
        self.agreements = list(
            Agreement.ever_under(auction=self.auction).select_related("company", "utility")
        )
        self.positions = list(
            Position.ever_under(agreement__auction=self.auction).select_related("product", "line__product")
        )
        by_id = {agreement.pk: agreement for agreement in self.agreements}
        for position in self.positions:
            position.agreement = by_id[position.agreement_id]

    def count_wins(self) -> None:
        """Credit caps read these counts, so a voiding shows only once the winners may be known."""
        won: defaultdict[object, int] = defaultdict(int)
        for award in self.result.standing.awards + ([] if self.is_told else self.result.voided.awards):
            won[award.bidder_id] += award.tranches
        for bidder_id, recorded in self.auction.bidders.values_list("pk", "tranches_won"):
            if recorded != won[bidder_id]:
                self.auction.bidders.filter(pk=bidder_id).update(tranches_won=won[bidder_id])

    def draw_up(self) -> None:
        """Gives each standing award a position, under an agreement that can take it."""
        held = {position.award_id: position for position in self.positions}
        known, new, moved = len(self.agreements), [], []
        for award in self.result.standing.awards if self.is_told else ():
            if (position := held.get(award.pk)) is None:
                new.append(position := _position_for(award, self._agreement_for(award)))
                self.positions.append(position)
            elif position.withdrawn_at and not self._can_return(position):
                position.agreement = self._agreement_for(award)
                moved.append(position)
        Agreement.insert_all(self.agreements[known:])
        Position.insert_all(new)
        Position.ever_under(product__auction=self.auction).bulk_update(moved, ["agreement"])

    def _can_return(self, position: Position) -> bool:
        """What is signed is not added to, and a winner gets the whole signing period."""
        agreement = position.agreement
        if agreement.signed_at:
            return position.is_signed
        if agreement.failed_at or agreement.withdrawn_at or _was_overdue(position):
            return True
        # After an ending is taken back, nothing else holds the agreement to its deadline.
        is_alone = all(each.withdrawn_at for each in self.positions if each.agreement is agreement)
        return is_alone or not (agreement.sign_by and self.sign_by) or agreement.sign_by >= self.sign_by

    def _agreement_for(self, award: Award) -> Agreement:
        signer, rules = signer_for(award.product), self.auction.rules
        terms = {
            "company_id": award.bidder.company_id,
            "utility_id": signer.pk if signer else None,
            "customer_class": rules.agreement_class(award.product.customer_class),
            "sign_by": self.sign_by,
            "signed_at": None,
            "failed_at": None,
        }
        from_offers = {each.agreement_id for each in self.positions if each.award_id is None}
        for agreement in self.agreements:
            if agreement.pk not in from_offers and all(getattr(agreement, k) == v for k, v in terms.items()):
                return agreement
        self.agreements.append(agreement := Agreement(auction=self.auction, **terms))
        return agreement

    def _is_set_aside(self, position: Position) -> bool:
        """An order reaches the auction's own awards, and not tranches that were placed afterward."""
        if position.line_id:
            return not position.follows_line
        is_rejected = position.product.code in self.auction.rejected
        return position.award_id is not None and (is_rejected or not self.is_told)

    def update_agreements(self) -> Iterator[str]:
        for position in self.positions:
            agreed = position.agreed_last_day or position.last_day
            stop = min(position.agreement.stops_on or date.max, agreed + timedelta(days=1))
            serves = stop > position.first_day and not self._is_set_aside(position)
            last_day = stop - timedelta(days=1) if serves else agreed
            if (serves, last_day) != (not position.withdrawn_at, position.last_day):
                position.withdrawn_at = None if serves else self.change.now
                position.last_day, position.agreed_last_day = last_day, None if last_day == agreed else agreed
                position.save()
        in_force = {each.agreement_id for each in self.positions if not self._is_set_aside(each)}
        for agreement in self.agreements:
            applies = agreement.pk in in_force or bool(agreement.failed_at)
            if applies and agreement.withdrawn_at:
                agreement.sign_by, agreement.withdrawn_at = self._deadline_on_return(agreement), None
                agreement.save()
                yield f"The {_name_of(agreement)} is in force again."
            elif not applies and not agreement.withdrawn_at:
                agreement.withdrawn_at = self.change.now
                agreement.save()
                yield withdrawal_in_words(agreement)

    def _deadline_on_return(self, agreement: Agreement) -> date | None:
        if agreement.is_imported or _was_overdue(agreement):
            return agreement.sign_by
        new = deadline_of(self.auction) if agreement.is_complete else self.sign_by
        return max(filter(None, (agreement.sign_by, new)), default=None)

    def _wanted_openings(self) -> Iterator[Opening]:
        for product in {award.product: None for award in self.result.rejected.awards}:
            awarded = self.result.rejected.of(product).tranches
            yield from openings.rejected_openings(self.change, product, awarded)
        # Until winners may be named to the utility, an open position would name one.
        drawn_up = {position.award_id for position in self.positions}
        for award in self.result.voided.awards if self.is_told else ():
            if award.pk not in drawn_up:
                product = award.product
                yield self._opening(award, Opening.Cause.VOIDED, product.first_day, product.last_day)
        for position in self.positions:
            agreement, last_day = position.agreement, position.agreed_last_day or position.last_day
            for cause, from_day in () if self._is_set_aside(position) else agreement.endings:
                if (first_day := max(position.first_day, from_day)) <= last_day:
                    yield self._opening(position, cause, first_day, last_day, agreement)
                    last_day = first_day - timedelta(days=1)

    def _opening(
        self, lost: Award | Position, cause: str, first: date, last: date, failed: Agreement | None = None
    ) -> Opening:
        return Opening(
            product=lost.product,
            cause=cause,
            failed=failed,
            price=lost.price,
            tranches=lost.tranches,
            remaining=lost.tranches,
            path=list(self.auction.rules.default_path),
            first_day=first,
            last_day=last,
            opened_at=self.change.now,
        )

    def update_openings(self) -> Iterator[str]:
        """An open position that still applies is kept, with the steps that have been taken to place it."""
        derived = Opening.ever_under(product__auction=self.auction).exclude(cause=Opening.Cause.UNFILLED)
        # Of two that are alike, the one that has been acted on is kept.
        spare = sorted(
            derived.select_related("product"),
            key=lambda each: (bool(each.withdrawn_at), each.remaining, not each.rebid_as_id, len(each.path)),
        )
        unmatched, new = [], []
        for wanted in self._wanted_openings():
            same = (each for each in _alike(wanted, spare) if _days(each) == _days(wanted))
            if (kept := next(same, None)) and not kept.withdrawn_at:
                spare.remove(kept)
            else:
                unmatched.append(wanted)
        for wanted in unmatched:
            alike = _alike(wanted, spare)
            kept = next(
                (each for each in alike if not each.withdrawn_at or _days(each) == _days(wanted)), None
            )
            if kept is None:
                new.append(wanted)
                continue
            spare.remove(kept)
            if not kept.withdrawn_at:
                yield from self._redate(kept, wanted)
            else:
                kept.withdrawn_at, kept.opened_at = None, self.change.now
                kept.save()
        for opening in spare:
            if not opening.withdrawn_at:
                yield from offers.withdraw(self.change, opening)
                opening.withdrawn_at = self.change.now
                opening.save()
        Opening.insert_all(new)

    def _redate(self, opening: Opening, wanted: Opening) -> Iterator[str]:
        if wanted.last_day != opening.last_day and (opening.offers.exists() or opening.is_rebid):
            # Offers and later auctions name the last day, so they cannot follow it.
            yield from offers.withdraw(self.change, opening)
            opening.withdrawn_at, wanted.path = self.change.now, opening.path
            wanted.save()
        else:
            opening.last_day = wanted.last_day
            yield from offers.redate(self.change, opening, wanted.first_day)
        opening.save()
        period = f"from {day(wanted.first_day)} to {day(wanted.last_day)}"
        yield f"The open position of {count(wanted.tranches, 'tranche')} of {wanted.product} runs {period}."


def _name_of(agreement: Agreement) -> str:
    return f"{'signed ' * bool(agreement.signed_at)}agreement of {agreement.company}{agreement.with_whom}"


def withdrawal_in_words(agreement: Agreement) -> str:
    if agreement.is_imported:
        return f"The {_name_of(agreement)} is withdrawn, because it has no tranches left. It stays on record."
    return (
        f"The {_name_of(agreement)} is withdrawn. It stays on record, and is restored if its awards are "
        "restored."
    )


def _position_for(award: Award, agreement: Agreement) -> Position:
    product = award.product
    return Position(
        agreement=agreement,
        award=award,
        product=product,
        tranches=award.tranches,
        price=award.price,
        first_day=product.first_day,
        last_day=product.last_day,
    )


def _was_overdue(withdrawn: Agreement | Position) -> bool:
    """A deadline that had already passed was not missed because of the withdrawal."""
    agreement = withdrawn if isinstance(withdrawn, Agreement) else withdrawn.agreement
    assert withdrawn.withdrawn_at
    withdrawn_on = withdrawn.withdrawn_at.astimezone(agreement.auction.tenant.zone).date()
    return agreement.sign_by is not None and agreement.sign_by < withdrawn_on


def _days(opening: Opening) -> tuple[date, date]:
    return opening.first_day, opening.last_day


def _alike(wanted: Opening, stored: list[Opening]) -> list[Opening]:
    terms = ("product_id", "cause", "failed_id", "tranches")
    return [
        each
        for each in stored
        if all(getattr(each, name) == getattr(wanted, name) for name in terms)
        and each.price in (None, wanted.price)
    ]
