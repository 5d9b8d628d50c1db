"""Where each counterparty stands now, and what should be done about it."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from credit.calculation.steps import ZERO, Result, calculate
from credit.calls.status import Demands, demands_of
from credit.valuation.book import Appraisal, Book, Counterparty
from credit.valuation.positions import gaps_in
from credit.valuation.unsecured import rating_of
from formats.values.text import count
from settlement.collateral.balances import Posted

_EXPIRY_NOTICE_DAYS = 60


@dataclass(frozen=True, slots=True)
class Standing:
    party: Counterparty
    rating: str
    load: Fraction | None
    demands: Demands
    # None while margin is off.
    appraisal: Appraisal | None
    # The result if prices rose, where someone has asked for it.
    risen: Result | None

    @property
    def result(self) -> Result | None:
        return self.appraisal.result if self.appraisal else None

    def _to_call(self, result: Result | None) -> Decimal:
        if not (result and self.appraisal):
            return ZERO
        return self.demands.still_to_call(result.shortfall, self.appraisal.inputs.terms)

    @property
    def to_call(self) -> Decimal:
        return self._to_call(self.result)

    @property
    def to_call_if_risen(self) -> Decimal:
        return self._to_call(self.risen)

    @property
    def gaps(self) -> list[str]:
        return gaps_in(self.appraisal.document) if self.appraisal else []

    @property
    def expiries(self) -> list[str]:
        posted = self.party.collateral.posted if self.party.remaining else ()
        return [text for each in posted if (text := self._expiry(each))]

    def _expiry(self, posted: Posted) -> str:
        if (
            posted.expires_on is None
            or abs(days := (posted.expires_on - self.party.on).days) > _EXPIRY_NOTICE_DAYS
        ):
            return ""
        when = "has expired" if days < 0 else f"expires in {count(days, 'day')}" if days else "expires today"
        return f"{posted.instrument.get_kind_display()} {when}"

    def rank(self) -> tuple[Decimal, Decimal, Decimal, bool]:
        now, risen = self.result, self.risen
        shortfall, exposure = (now.shortfall, now.exposure) if now else (ZERO, ZERO)
        return -shortfall, -(risen.shortfall if risen else ZERO), -exposure, not self.party.is_active


def standings_of(book: Book, parties: list[Counterparty], *, rise: Decimal | None = None) -> list[Standing]:
    """The largest shortfall comes first."""
    demands, found = demands_of(book.tenant, book.on), []
    for party in parties:
        appraisal = book.appraise(party) if book.terms else None
        risen = calculate(appraisal.inputs, rise_percent=rise) if appraisal and rise is not None else None
        rating = (
            (rating_of(party.assessment, book.terms) or "Unrated") if party.assessment else "Not assessed"
        )
        found.append(Standing(party, rating, book.share_of_load(party), demands[party.key], appraisal, risen))
    return sorted(found, key=Standing.rank)


def totals_of(standings: list[Standing]) -> dict[str, Decimal]:
    """Unsecured credit counts only as far as it is used, since one supplier's limit covers no other."""
    results = [each.result for each in standings if each.result]
    figures = {
        "exposure": [each.exposure for each in results],
        "unsecured": [each.exposure - each.required for each in results],
        "required": [each.required for each in results],
        "held": [each.party.collateral.held for each in standings],
        "shortfall": [each.shortfall for each in results],
        "called": [each.demands.called for each in standings],
        "overdue": [call.outstanding for each in standings for call in each.demands.calls if call.is_overdue],
        "risen_exposure": [each.risen.exposure for each in standings if each.risen],
        "risen_calls": [each.to_call_if_risen for each in standings],
    }
    return {name: sum(amounts, ZERO) for name, amounts in figures.items()}
