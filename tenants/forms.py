from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from tenants.actors import Actor
from tenants.models import Role, Tenant
from tenants.tokens import MAX_TOKEN_DAYS, scopes_for


class CompanyForm(forms.Form):
    name = forms.CharField(label="Legal name", max_length=120)


class InvitationForm(forms.Form):
    name = forms.CharField(max_length=120)
    email = forms.EmailField(max_length=254)
    role = forms.ChoiceField(choices=Role)

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["company"] = forms.ModelChoiceField(
            tenant.suppliers(), required=False, empty_label="None", help_text="For the two bidder roles only."
        )


class NewPasswordForm(forms.Form):
    password = forms.CharField(
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        strip=False,
        max_length=200,
        help_text="At least 12 characters.",
    )
    again = forms.CharField(
        label="Password again", widget=forms.PasswordInput({"autocomplete": "new-password"}), strip=False
    )

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"])
        return str(self.cleaned_data["password"])

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords differ.")


class PassphraseForm(forms.Form):
    passphrase = forms.CharField(
        max_length=100,
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text="A few words to say aloud, not your password. Case, spaces and punctuation do not matter.",
    )

    def clean_passphrase(self) -> str:
        if sum(map(str.isalnum, self.cleaned_data["passphrase"])) < 8:
            raise forms.ValidationError("Use at least 8 letters or digits.")
        return str(self.cleaned_data["passphrase"])


class TokenForm(forms.Form):
    name = forms.CharField(max_length=80, help_text="What will use it, such as “pricing model”.")
    days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=MAX_TOKEN_DAYS, initial=30
    )

    def __init__(self, *args: Any, actor: Actor, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["scope"] = forms.ChoiceField(choices=[(s.value, s.label) for s in scopes_for(actor)])


class TenantForm(forms.ModelForm[Tenant]):
    class Meta:
        model = Tenant
        fields = [
            "name",
            "zone_name",
            "holiday_calendar",
            "extra_holidays",
            "help_desk",
            "bidders_need_second_factor",
            "second_approval",
        ]
        widgets = {name: forms.Textarea({"rows": 3}) for name in ("extra_holidays", "help_desk")}
