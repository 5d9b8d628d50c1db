"""What a utility states for a class: a price for spot and uncovered load, losses, adders and tax."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from auctions.models import CustomerClass
from formats.values.text import money, plain
from settlement.forecast.entering import is_unlikely_price
from settlement.models import CostAssumptions
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role
from tenants.safeguards.warnings import InputWarning, warn

MAX_PERCENT = 50


def set_assumptions(
    actor: Actor,
    customer_class: CustomerClass,
    *,
    spot_price: Decimal | None = None,
    losses_percent: Decimal | None = None,
    tax_percent: Decimal | None = None,
    adders: Sequence[tuple[str, Decimal]] = (),
    monthly_kwh: int = 750,
) -> None:
    """Replaces all of the class's assumptions. Prices and adders are in $/MWh."""
    require_duty(actor, Role.SETTLEMENT, customer_class.utility)
    with changing_tenant(actor) as change:
        current = (
            CustomerClass.of(actor.tenant).filter(pk=customer_class.pk).select_related("utility").first()
        )
        if current is None:
            raise Refused(f"{customer_class} was merged or removed in the meantime.")
        if not all(0 <= (percent or 0) <= MAX_PERCENT for percent in (losses_percent, tax_percent)):
            raise Refused(f"Losses and tax must each be from 0% to {MAX_PERCENT}%.")
        row = CostAssumptions(
            tenant=actor.tenant,
            utility=current.utility.name,
            customer_class=current.name,
            spot_price=spot_price,
            losses_percent=losses_percent,
            tax_percent=tax_percent,
            adder_values=[[name, f"{amount:f}"] for name, amount in adders],
            monthly_kwh=monthly_kwh,
            revision=CostAssumptions.of(actor.tenant).count() + 1,
            entered_at=change.now,
        )
        subject = f"{row.utility}, {row.customer_class}"
        warn(change, _warnings(subject, row))
        row.save()
        change.log(
            "costs.assumed",
            subject=subject,
            spot_price=spot_price,
            losses_percent=losses_percent,
            tax_percent=tax_percent,
            adders=dict(row.adder_values),
            monthly_kwh=monthly_kwh,
        )


def _warnings(subject: str, row: CostAssumptions) -> Iterator[InputWarning]:
    if is_unlikely_price(row.spot_price):
        says = f"{subject}: the spot price is {money(row.spot_price or 0)} per MWh."
        yield InputWarning("spot-price-unlikely", says, "spot_price")
    for name, percent in ("losses", row.losses_percent), ("tax", row.tax_percent):
        if percent and not Decimal("0.2") <= percent <= 20:
            says = f"{subject}: the rate of {name} is {plain(percent)}%. For 6%, enter 6."
            yield InputWarning("percent-unlikely", says, f"{name}_percent")
    for name, amount in row.adders:
        if abs(amount) > 100:
            says = f"{subject}: {name} is {money(amount)} per MWh, which is {plain(amount / 10)}¢ per kWh."
            yield InputWarning("adder-unlikely", says, "adders")
