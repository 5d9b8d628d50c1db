from allauth.account import forms as allauth_forms
from allauth.account.adapter import get_adapter


class ChangePasswordForm(allauth_forms.ChangePasswordForm):  # type: ignore[misc]
    def clean_oldpassword(self) -> str:
        """A wrong one counts towards the lock-out, as it does at sign-in."""
        password = str(self.cleaned_data["oldpassword"])
        if not get_adapter().reauthenticate(self.user, password):
            raise get_adapter().validation_error("enter_current_password")
        return password
