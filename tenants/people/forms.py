from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from tenants.models import Role, Tenant


class CompanyForm(forms.Form):
    name = forms.CharField(label="Legal name", max_length=120)


class InvitationForm(forms.Form):
    name = forms.CharField(max_length=120)
    email = forms.EmailField(max_length=254)
    role = forms.ChoiceField(choices=Role)

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["company"] = forms.ModelChoiceField(
            tenant.suppliers(),
            required=False,
            empty_label="None",
            help_text="Required for the two bidder roles only.",
        )
        _offer_utilities(self, tenant, "For utility roles only. Leave all clear to cover every utility.")


class RightsForm(forms.Form):
    duties = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            (Role.UTILITY.value, "All duties: auctions, credit and settlement"),
            (f"{Role.CREDIT} {Role.SETTLEMENT}", "Credit and settlement"),
            (Role.CREDIT.value, "Credit only: credit reviews, collateral, margin and defaults"),
            (Role.SETTLEMENT.value, "Settlement only: load data, invoices, payments and bank details"),
        ],
    )

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        _offer_utilities(self, tenant, "Leave all clear to cover every utility, including any added later.")


def _offer_utilities(form: forms.Form, tenant: Tenant, help_text: str) -> None:
    utilities = [(str(each.pk), each.name) for each in tenant.utilities.filter(merged_into=None)]
    if len(utilities) > 1 or form.initial.get("utilities"):
        form.fields["utilities"] = forms.MultipleChoiceField(
            label="Limit to these utilities",
            choices=utilities,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=help_text,
        )


class NewPasswordForm(forms.Form):
    password = forms.CharField(
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        strip=False,
        max_length=200,
        help_text="At least 12 characters.",
    )
    again = forms.CharField(
        label="Confirm password", widget=forms.PasswordInput({"autocomplete": "new-password"}), strip=False
    )

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"])
        return str(self.cleaned_data["password"])

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords do not match.")
