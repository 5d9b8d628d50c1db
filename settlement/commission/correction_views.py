"""Correcting the commission's order."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse

from auctions.models import Auction
from auctions.pages import auction_form
from settlement.commission.forms import OrderForm
from settlement.commission.order_corrections import correct_order
from settlement.selectors import reviewed_auction
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import Role
from tenants.pages.actions import bound


class OrderCorrectionForm(OrderForm):
    cause = forms.ChoiceField(
        label="Reason for the correction",
        choices=[
            ("wrong", "The order was entered incorrectly, or was filed in time and not entered"),
            ("appeal", "A later order, on appeal or rehearing, changes the decision"),
            ("none", "There was no order"),
        ],
        initial="wrong",
        widget=forms.RadioSelect,
    )
    sometimes_required = ("order", "filed_at")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, auction=auction, **options)
        self.order_fields(["cause"])
        for name in self.sometimes_required:
            self.fields[name].required = False

    def clean(self) -> None:
        for name in self.sometimes_required if self.cleaned_data.get("cause") != "none" else ():
            if name not in self.errors and not self.cleaned_data[name]:
                self.add_error(name, "This is required unless there was no order.")


@allow(Role.MANAGER)
def order(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = reviewed_auction(actor, auction_id)
    review = auction.review

    def save(data: dict[str, Any]) -> None:
        correct_order(
            actor,
            auction,
            order="" if data["cause"] == "none" else data["order"],
            rejected=data["rejected"],
            filed_at=data["filed_at"],
            document=data["file"] and uploads.store_document(actor, data["file"]),
            on_appeal=data["cause"] == "appeal",
        )

    initial = {"order": review.order, "filed_at": review.filed_at, "rejected": auction.rejected}
    return auction_form(
        request,
        auction,
        bound(request, OrderCorrectionForm, auction=auction, initial=initial),
        save,
        title="Correct the commission's decision",
        intro="Enter the correct decision. You will review its consequences before anything changes.",
        submit="Correct the decision",
        back="outcome",
        done="The decision is corrected.",
    )
