"""Draws that follow from decisions: the costs of ended agreements, and forfeitures."""

from collections import defaultdict
from decimal import Decimal
from uuid import UUID

from django.db.models import QuerySet

from auctions.models import Auction
from qualification.models import Instrument, Movement, Sanction
from qualification.security.deposits import MONEY_KINDS
from qualification.security.movements import save_movement
from settlement.collateral.balances import payer_key
from settlement.models import Agreement
from tenants.changes import Change
from tenants.models import Company

_ZERO = Decimal(0)


def lock_security(company: Company) -> None:
    """Collateral spans auctions, so no auction's lock protects it. Take this lock last."""
    Company.under(tenant=company.tenant).select_for_update(no_key=True).only("pk").get(pk=company.pk)


def is_forfeited(instrument: Instrument) -> bool:
    return instrument.forfeited_by is not None and instrument.forfeited_by.lifted_at is None


def forfeitures_of(auction: Auction, company: Company) -> QuerySet[Sanction]:
    """The forfeitures in force. One imposed before the bidding has no bearing on an agreement."""
    in_force = auction.sanctions.filter(company=company, kind=Sanction.Kind.FORFEITURE, lifted_at=None)
    return in_force.filter(at__gte=auction.started_at) if auction.started_at else in_force.none()


def secures(instrument: Instrument, agreement: Agreement) -> bool:
    if instrument.auction_id == agreement.auction_id and not instrument.has_named_payer:
        return True
    return instrument.for_delivery and payer_key(instrument.payer) == payer_key(agreement.utility)


def add_draw(instrument: Instrument, purpose: str, amount: Decimal) -> None:
    """`purpose` is an auction's ID, or any other key of `drawn_for`. The caller saves the instrument."""
    instrument.drawn += amount
    if purpose != str(instrument.auction_id):
        total = Decimal(instrument.drawn_for.pop(purpose, 0)) + amount
        instrument.drawn_for |= {purpose: f"{total:.2f}"} if total else {}


def settle_company(change: Change, company: Company, reason: str, first: Auction | None = None) -> Decimal:
    """Bring a company's draws into line with its forfeitures and costs, in every auction.

    `first` is the auction that has changed. Returns how much more is drawn than before.
    """
    lock_security(company)
    held = Instrument.under(company=company).filter(kind__in=MONEY_KINDS)
    instruments = list(
        held.select_related("forfeited_by__auction", "payer").order_by("-for_delivery", "received_at", "pk")
    )
    agreements = list(
        Agreement.ever_under(company=company).select_related("auction", "utility").order_by("failed_at", "pk")
    )
    before = {item: (item.drawn, dict(item.drawn_for)) for item in instruments}
    # What one auction no longer needs may pay another's costs, or fall to its forfeiture.
    auctions = [first] if first else []
    auctions += [each.auction for each in agreements if each.costs > 0]
    auctions += [item.forfeited_by.auction for item in instruments if item.forfeited_by]
    for auction in dict.fromkeys(auctions):
        own = [each for each in agreements if each.auction_id == auction.pk]
        _AuctionDraws(change, auction, company, own, instruments).settle()
    for item, (drawn, drawn_for) in before.items():
        if moved := item.drawn - drawn:
            kind = Movement.Kind.CHARGE if moved > 0 else Movement.Kind.RESTORATION
            save_movement(change, item, kind, reason=reason)
            action = "security.drawn" if moved > 0 else "security.restored"
            change.log(action, company=company.name, amount=abs(moved), reason=reason)
        elif item.drawn_for != drawn_for:
            item.save()
    return sum((item.drawn - drawn for item, (drawn, _) in before.items()), _ZERO)


class _AuctionDraws:
    """One company's costs in one auction. A payer's own collateral pays only that payer's costs."""

    def __init__(
        self,
        change: Change,
        auction: Auction,
        company: Company,
        agreements: list[Agreement],
        instruments: list[Instrument],
    ) -> None:
        self.auction, self.company, self.today = auction, company, change.today
        self.claims = {each: max(each.costs - max(each.paid, _ZERO), _ZERO) for each in agreements}
        own = [item for item in instruments if item.auction_id == auction.pk]
        self.forfeited = [item for item in own if is_forfeited(item)]
        self.others = [
            item for item in instruments if item not in self.forfeited and (item.for_delivery or item in own)
        ]

    def settle(self) -> None:
        # A forfeited balance is negative if the amount was corrected to less than had been drawn.
        for item in self.forfeited:
            add_draw(item, str(self.auction.pk), item.balance)
        penalties = set(forfeitures_of(self.auction, self.company))
        covered = sum((self._drawn(item) for item in self.forfeited if item.forfeited_by in penalties), _ZERO)
        # A bank pays nothing on a letter that has expired.
        live = [item for item in self.others if not item.returned_at and not item.has_expired(self.today)]
        restoring = [*reversed(live), *(item for item in reversed(self.others) if item not in live)]
        for item in (item for item in restoring if self._is_for_one_payer(item)):
            self._draw(item, min(self._room(item), _ZERO))
        short = max(sum(self.claims.values()) - covered, _ZERO) - sum(map(self._drawn, self.others))
        for item in live if short > 0 else restoring:
            short -= self._draw(item, min(short, item.balance, self._room(item)) if short > 0 else short)
        self._record_recovered(covered)

    def _drawn(self, item: Instrument) -> Decimal:
        if item.auction_id == self.auction.pk:
            return item.drawn - sum(map(Decimal, item.drawn_for.values()))
        return Decimal(item.drawn_for.get(str(self.auction.pk), 0))

    def _is_for_one_payer(self, item: Instrument) -> bool:
        return item.has_named_payer or item.auction_id != self.auction.pk

    def _room(self, item: Instrument) -> Decimal:
        """The costs that it secures, less what the same payer's collateral already pays."""
        claimed = sum((claim for each, claim in self.claims.items() if secures(item, each)), _ZERO)
        if not self._is_for_one_payer(item):
            return claimed
        return claimed - self._drawn_by_payer()[payer_key(item.payer)]

    def _drawn_by_payer(self) -> dict[UUID | None, Decimal]:
        drawn: dict[UUID | None, Decimal] = defaultdict(Decimal)
        for item in filter(self._is_for_one_payer, self.others):
            drawn[payer_key(item.payer)] += self._drawn(item)
        return drawn

    def _draw(self, item: Instrument, amount: Decimal) -> Decimal:
        """A negative amount restores, up to what this auction drew. Returns the amount moved."""
        amount = max(amount, -self._drawn(item))
        if amount and item.returned_at:
            item.returned_earlier, item.returned_at = item.returned, None
        add_draw(item, str(self.auction.pk), amount)
        return amount

    def _record_recovered(self, covered: Decimal) -> None:
        by_payer = self._drawn_by_payer()
        shared = covered + sum(self._drawn(item) for item in self.others if not self._is_for_one_payer(item))
        for agreement, claim in self.claims.items():
            own = min(claim, by_payer[payer_key(agreement.utility)])
            rest = min(claim - own, shared)
            by_payer[payer_key(agreement.utility)] -= own
            shared -= rest
            if own + rest != agreement.recovered:
                Agreement.ever_under(auction=self.auction).filter(pk=agreement.pk).update(
                    recovered=own + rest
                )
