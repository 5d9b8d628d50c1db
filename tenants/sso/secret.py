"""The client secret is stored encrypted, so that a copy of the database alone does not give it away."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("tickdown.client-secret", "", algorithm="sha256").digest()))


def seal(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode()


def unseal(sealed: str) -> str | None:
    """None if the site's secret key has changed since."""
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        return None
