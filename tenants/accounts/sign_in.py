"""How django-allauth is fitted: by invitation only, with its mail through the outbox."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest
from django.urls import reverse

from tenants.models import Person
from tenants.notices.mail import absolute, new_mail

_OTHER_WAYS = {"mfa_reauthenticate": "Use a code", "mfa_reauthenticate:webauthn": "Use a passkey"}


class InvitationOnly(DefaultAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """The address as it is looked up. allauth adds the Host header, which the guesser writes."""
        return f"password:{(credentials.get('email') or credentials.get('username', '')).strip().lower()}"

    def get_reset_password_from_key_url(self, key: str) -> str:
        """Not from the Host header either: whoever asks for the mail would choose where its link leads."""
        person, _, secret = key.partition("-")
        return absolute(reverse("account_reset_password_from_key", args=[person, secret]))

    def get_reauthentication_methods(self, user: Person) -> list[dict[str, str]]:
        ways = super().get_reauthentication_methods(user)
        return [way | {"description": _OTHER_WAYS.get(way["id"], way["description"])} for way in ways]

    def format_email_subject(self, subject: str) -> str:
        return str(super().format_email_subject(subject.capitalize()))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        message = self.render_mail(template_prefix, email, {"email": email, **context})
        new_mail(email, message.subject, message.body).save()

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **kwargs: Any
    ) -> None:
        # The page that follows already shows who is signed in.
        if not message_template.endswith("logged_in.txt"):
            super().add_message(request, level, message_template, *args, **kwargs)
