"""Warnings about posted collateral."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum
from django.dispatch import Signal

from formats.values.dates import months_later
from formats.values.text import count, day, money
from qualification.models import Instrument
from settlement.models import Agreement
from tenants.safeguards.warnings import InputWarning

# Sent with `tenant`, `company`, `payer_id`, `amount` and `today`, after a return, a lowering amendment or
# the release of a guaranty has been made in the open transaction. Each receiver returns a list of warnings.
collateral_reduced = Signal()

# Less than this was probably typed in thousands or millions.
_LEAST_DOLLARS = 100


def sum_warnings(
    agreement: Agreement, amount: Decimal, code: str, what: str, field: str, times: int
) -> Iterator[InputWarning]:
    """Pre-bid security is the rulebook's own measure of what a tranche puts at stake."""
    tranches = max(
        agreement.positions.aggregate(n=Sum("tranches"))["n"] or 0,
        agreement.openings.aggregate(n=Sum("tranches"))["n"] or 0,
    )
    stake = tranches * agreement.auction.rules.security_per_tranche
    says = f"{agreement.company} {what} {money(amount)}"
    if 0 < amount < _LEAST_DOLLARS:
        yield InputWarning(code, f"{says}. Amounts are in dollars, not thousands or millions.", field)
    elif stake and amount >= times * stake:
        yield InputWarning(
            code,
            f"{says}, while the pre-bid security for its {count(tranches, 'tranche')} is {money(stake, 0)}.",
            field,
        )


def delivery_security_warnings(
    agreement: Agreement,
    amount: Decimal,
    expires_on: date | None,
    today: date,
    what: str = "letter of credit",
) -> Iterator[InputWarning]:
    yield from sum_warnings(agreement, amount, "security-apart", "posts", "amount", 8)
    last = agreement.positions.aggregate(last=Max("last_day"))["last"]
    if expires_on and expires_on < today:
        yield InputWarning(
            "expiry-unlikely",
            f"The {what} from {agreement.company} expired on {day(expires_on)}.",
            "expires_on",
        )
    elif expires_on and last and expires_on > months_later(last, 24):
        message = (
            f"The {what} from {agreement.company} expires on {day(expires_on)}, more than two "
            "years after delivery "
            f"ends on {day(last)}."
        )
        yield InputWarning("expiry-unlikely", message, "expires_on")


def collateral_warnings(
    instrument: Instrument, agreements: list[Agreement], today: date
) -> list[InputWarning]:
    """It secures all of these agreements, so an entry gets a warning only if it fits none of them."""
    # A guaranty is sized by the guarantor's worth, so only one that is too small is unlikely.
    is_guaranty = instrument.kind == Instrument.Kind.GUARANTY
    amount = min(instrument.amount, Decimal(_LEAST_DOLLARS)) if is_guaranty else instrument.amount
    what = instrument.get_kind_display().lower()
    each = [
        list(delivery_security_warnings(one, amount, instrument.expires_on, today, what))
        for one in agreements
    ]
    fields = [{warning.field for warning in found} for found in each]
    return [warning for found in each[-1:] for warning in found if all(warning.field in f for f in fields)]
