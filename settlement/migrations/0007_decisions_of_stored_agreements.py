"""Works out, for stored rows, the decisions from which positions and draws are now derived.

A stored forfeiture keeps its effect, which was to draw security and leave the awards alone.
"""

from datetime import date, timedelta
from typing import Any

from django.db import migrations


def _rows(apps: Any, label: str) -> Any:
    return apps.get_model(label)._default_manager


def _price_of(apps: Any, agreement: Any, opening: Any) -> Any:
    terms = {"product": opening.product_id, "bidder__company": agreement.company_id}
    awards = _rows(apps, "bidding.Award").filter(**terms, tranches=opening.tranches)
    offers = _rows(apps, "settlement.Offer").filter(
        opening__product=opening.product_id, company=agreement.company_id, awarded=opening.tranches
    )
    held = _rows(apps, "settlement.Position").filter(
        product=opening.product_id, agreement__company=agreement.company_id, tranches=opening.tranches
    )
    prices = [
        *awards.order_by("price").values_list("price", flat=True),
        *offers.values_list("price", flat=True),
    ]
    unclaimed = list(prices)
    for price in held.values_list("price", flat=True):
        if price in unclaimed:
            unclaimed.remove(price)
    return (unclaimed or prices)[0]


def _recover_ending(apps: Any, agreement: Any) -> None:
    """An ending used to delete positions or cut them short. Its open positions say what they were."""
    positions = _rows(apps, "settlement.Position")
    opened = _rows(apps, "settlement.Opening").filter(
        failed=agreement, product__auction=agreement.auction_id, cause__in=("unsigned", "defaulted", "voided")
    )
    cause, cut_from = "voided", None
    for opening in opened.order_by("first_day"):
        cause = opening.cause
        cut = positions.filter(
            agreement=agreement,
            product=opening.product_id,
            tranches=opening.tranches,
            last_day=opening.first_day - timedelta(days=1),
            agreed_last_day=None,
        ).first()
        cut_from = cut_from or opening.first_day
        if cut:
            cut.agreed_last_day = opening.last_day
            cut.save()
        else:
            positions.create(
                agreement=agreement,
                product_id=opening.product_id,
                tranches=opening.tranches,
                price=_price_of(apps, agreement, opening),
                first_day=opening.first_day,
                last_day=opening.last_day,
                withdrawn_at=agreement.failed_at,
            )
    if cause == "voided":
        has_served = positions.filter(agreement=agreement, withdrawn_at=None).exists()
        agreement.voided_from = cut_from if has_served and cut_from else date.min
    else:
        agreement.ending, agreement.default_from = cause, cut_from if cause == "defaulted" else None
    agreement.save()


def _link_awards(apps: Any) -> None:
    for award in _rows(apps, "bidding.Award").select_related("auction", "product", "bidder"):
        if award.product.code in award.auction.rejected:
            continue
        alike = _rows(apps, "settlement.Position").filter(
            product=award.product_id,
            agreement__company=award.bidder.company_id,
            tranches=award.tranches,
            price=award.price,
            first_day=award.product.first_day,
            award=None,
        )
        # Tranches from an offer are signed for later than the auction's own.
        if position := alike.order_by("agreement__sign_by", "pk").first():
            position.award = award
            position.save()


def forward(apps: Any, _: object) -> None:
    for agreement in _rows(apps, "settlement.Agreement").filter(failed_at__isnull=False).order_by("sign_by"):
        _recover_ending(apps, agreement)
    _link_awards(apps)
    _rows(apps, "settlement.Position").filter(agreement__signed_at__isnull=False).update(is_signed=True)
    for sanction in _rows(apps, "qualification.Sanction").filter(kind="forfeiture").order_by("at"):
        for instrument in _rows(apps, "qualification.Instrument").filter(
            auction=sanction.auction_id,
            company=sanction.company_id,
            received_at__lte=sanction.at,
            forfeited_by=None,
        ):
            if instrument.drawn and instrument.drawn == instrument.amount:
                instrument.forfeited_by = sanction
                instrument.save()


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0006_withdrawals_and_endings"),
        ("qualification", "0005_corrected_decisions_and_forfeitures"),
    ]

    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]
