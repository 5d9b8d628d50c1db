from typing import Any

from django import forms
from django.utils import timezone

from auctions.models import Auction
from auctions.rulebooks.library import rulebooks_of
from tenants.models import Tenant
from tenants.pages.fields import DayField


class AuctionForm(forms.Form):
    name = forms.CharField(
        max_length=120, help_text="The name that bidders will see, such as “June 2027 commercial”."
    )
    date = DayField(label="Auction date")

    def clean_date(self) -> object:
        chosen = self.cleaned_data["date"]
        if chosen < timezone.localdate() and chosen != self.initial.get("date"):
            raise forms.ValidationError("That date has passed. Choose today or a later date.")
        return chosen


class CloneForm(AuctionForm):
    keep_delivery = forms.BooleanField(
        label="Keep the delivery periods",
        required=False,
        help_text="Select this to buy more tranches for the same months. Otherwise, delivery periods move by "
        "the same number of months as the auction date.",
    )


class NewAuctionForm(AuctionForm):
    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        choices, last_used = (
            rulebooks_of(tenant),
            tenant.auctions.filter(kind=Auction.Kind.REAL).values_list("rulebook_name", flat=True).first(),
        )
        self.fields["rulebook"] = forms.ChoiceField(
            choices=[("", "Choose…"), *((choice.key, choice.name) for choice in choices)],
            initial=next((choice.key for choice in choices if choice.name == last_used), ""),
            help_text="The auction gets its own copy of the rules, which you can edit until the auction "
            "starts.",
        )


class RegistrationForm(forms.Form):
    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["company"] = forms.ModelChoiceField(
            auction.tenant.suppliers(),
            empty_label="Choose…",
            help_text="To add a company, open People and companies under Settings.",
        )
        self.fields["eligibility"] = forms.IntegerField(
            label="Initial eligibility",
            min_value=1,
            help_text=f"Enter a number of tranches within the load cap of {auction.load_cap} and any "
            "credit-based cap.",
        )


class PhraseForm(forms.Form):
    phrase = forms.CharField(label="The observer's phrase", max_length=200, required=False)
