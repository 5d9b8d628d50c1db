"""Which agreements an instrument secures, and why it is still held."""

from datetime import date

from django.db.models import Max, QuerySet

from formats.values.text import day
from qualification.credit.caps import hold_until
from qualification.models import Instrument
from settlement.collateral.charges import forfeitures_of, secures
from settlement.models import Agreement, Opening, Position
from tenants.models import Tenant


def agreements_secured(instrument: Instrument) -> list[Agreement]:
    every = Agreement.under(company=instrument.company).select_related("utility", "auction", "company")
    return [each for each in every.order_by("sign_by", "pk") if secures(instrument, each)]


def needed_until(instrument: Instrument) -> date:
    """The last day of delivery under the agreements that it secures, or `date.min` if there is none."""
    served = Position.under(agreement__company=instrument.company)
    secured = served.filter(agreement__in=agreements_secured(instrument))
    return secured.aggregate(last=Max("last_day"))["last"] or date.min


def perhaps_due(tenant: Tenant, instruments: QuerySet[Instrument], today: date) -> QuerySet[Instrument]:
    """Leaves out collateral whose supplier still delivers to its payer, which needs no closer look."""
    delivering = Position.of(tenant).filter(last_day__gte=today, agreement__withdrawn_at=None).order_by()
    parties = set(delivering.values_list("agreement__company", "agreement__utility").distinct())
    collateral = instruments.filter(for_delivery=True).order_by().values_list("pk", "company", "payer")
    return instruments.exclude(
        pk__in=[pk for pk, company, payer in collateral if (company, payer) in parties]
    )


def awaits_forfeiture(agreement: Agreement, today: date) -> bool:
    """Whether the agreement ended before completion, and the utility has yet to decide on forfeiture."""
    is_undecided = bool(agreement.ending) and not (agreement.is_complete or agreement.forfeiture_waived_at)
    if not is_undecided or forfeitures_of(agreement.auction, agreement.company).exists():
        return False
    return holds_security(agreement, today)


def holds_security(agreement: Agreement, today: date) -> bool:
    held = agreement.auction.instruments.filter(company=agreement.company)
    return any(item.balance and not item.has_expired(today) for item in held)


def is_held_for_forfeiture(instrument: Instrument, today: date) -> bool:
    if not instrument.auction:
        return False
    agreements = instrument.auction.agreements.filter(company=instrument.company)
    return any(awaits_forfeiture(each, today) for each in agreements)


def why_held(instrument: Instrument, today: date) -> str:
    """Empty if the instrument is due for release."""
    auction, company = instrument.auction, instrument.company
    if is_held_for_forfeiture(instrument, today):
        return "Until the utility decides on forfeiture"
    if instrument.for_delivery or not auction:
        if today <= (last := needed_until(instrument)):
            return f"Until delivery ends, on {day(last)}"
        left_open = Opening.under(failed__company=company).filter(failed__in=agreements_secured(instrument))
        return (
            "Until the defaulted tranches are reassigned" if any(each.is_open for each in left_open) else ""
        )
    if auction.ended_at is None or (auction.is_closed and today <= hold_until(auction)):
        return f"Until at least {day(hold_until(auction))}"
    if (
        auction.is_closed
        and not auction.review.decided_at
        and auction.awards.filter(bidder__company=company).exists()
    ):
        return "Until the commission decides"
    agreements = auction.agreements.filter(company=company, failed_at=None)
    return (
        "Until the agreement is signed and its credit terms are met"
        if any(not each.is_complete for each in agreements)
        else ""
    )
