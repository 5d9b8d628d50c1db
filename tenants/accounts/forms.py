from typing import Any

from allauth.account import forms as allauth_forms
from allauth.account.adapter import get_adapter
from django import forms

from tenants.accounts.tokens import MAX_TOKEN_DAYS, scopes_for
from tenants.actors import Actor


class ChangePasswordForm(allauth_forms.ChangePasswordForm):  # type: ignore[misc]
    def clean_oldpassword(self) -> str:
        """A wrong password counts toward the lockout, as it does at sign-in."""
        password = str(self.cleaned_data["oldpassword"])
        if not get_adapter().reauthenticate(self.user, password):
            raise get_adapter().validation_error("enter_current_password")
        return password


class PassphraseForm(forms.Form):
    passphrase = forms.CharField(
        max_length=100,
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text="Choose a few words to say over the phone. Do not use your password. Case, spaces and "
        "punctuation do not matter.",
    )

    def clean_passphrase(self) -> str:
        if sum(map(str.isalnum, self.cleaned_data["passphrase"])) < 8:
            raise forms.ValidationError("Use at least 8 letters or digits.")
        return str(self.cleaned_data["passphrase"])


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=80, help_text="The software that will use the token, such as “pricing model”."
    )
    days = forms.IntegerField(
        label="Days until the token expires", min_value=1, max_value=MAX_TOKEN_DAYS, initial=30
    )

    def __init__(self, *args: Any, actor: Actor, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["scope"] = forms.ChoiceField(choices=[(s.value, s.label) for s in scopes_for(actor)])
