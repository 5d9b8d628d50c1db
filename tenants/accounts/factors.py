"""allauth's second factors, in our words."""

from typing import Any

from allauth.core import context
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.core.exceptions import ValidationError

from tenants.models import Person


class Factors(DefaultMFAAdapter):  # type: ignore[misc]
    def validation_error(self, code: str, *args: Any) -> Any:
        # allauth has one message for a wrong code and a wrong passkey.
        if code == "incorrect_code" and "credential" in context.request.POST:
            return ValidationError(
                "That passkey was not accepted. Try again, or use another sign-in method.", code
            )
        return super().validation_error(code, *args)

    def generate_authenticator_name(self, user: Person, type: str) -> str:
        return f"Passkey {Authenticator.objects.filter(user=user, type=type).count() + 1}"

    def get_public_key_credential_rp_entity(self) -> dict[str, str]:
        return {**super().get_public_key_credential_rp_entity(), "name": "Tickdown"}
