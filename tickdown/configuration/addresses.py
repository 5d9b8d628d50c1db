"""The addresses of the database, Redis and the mail server. They hold passwords, so no error quotes one."""

import re
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*://", re.IGNORECASE)
_HOST = r"(?:\[[\w:.%]+\]|[\w.%~-]*)(?::(?:[0-5]?\d{0,4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5]))?"
_SERVER = re.compile(rf"{_HOST}(?:,{_HOST})*(?:[/?#][^@]*)?")
# Options whose value may hold an @ that does not end a password.
_FREE_OPTION = re.compile(
    r"(?<=[?&])(?:user|username|password|passfile|options|application_name|client_name|ssl\w+)=[^&]*"
)
# These never start in TLS. `smtps://` used to mean STARTTLS, and on them it still does.
_STARTTLS_PORTS = (25, 587, 2525, 2587)


def address(name: str) -> str:
    """The variable's value, with its user and password escaped so that every library reads them alike."""
    value: str = environ.Env().str(name, "").strip()
    if not value or value.startswith("sqlite:"):
        return value
    if scheme := _SCHEME.match(value):
        rest = value[scheme.end() :]
        if rest.startswith("/") or _is_server(rest):
            return value
        for at in re.finditer("@", rest):
            if _is_server(server := rest[at.end() :]):
                parts = rest[: at.start()].split(":", 1)
                return f"{scheme[0]}{':'.join(_escaped(name, part) for part in parts)}@{server}"
    raise ImproperlyConfigured(
        f"{name} is not an address of the form scheme://user:password@host:port/. Check the host and port."
    )


def _is_server(text: str) -> bool:
    return bool(_SERVER.fullmatch(_FREE_OPTION.sub("", text)))


def _escaped(name: str, text: str) -> str:
    try:
        return quote(unquote(text, errors="strict"), safe="")
    except UnicodeError:
        raise ImproperlyConfigured(f"In the user and password of {name}, write each % as %25.") from None


def mail_settings(*, production: bool) -> dict[str, Any]:
    """Django's settings for EMAIL_URL; none if it is not set."""
    if not (url := address("EMAIL_URL")):
        return {}
    parts = urlsplit(url)
    if parts.scheme not in environ.Env.EMAIL_SCHEMES or "," in (parts.netloc.rpartition("@")[2]):
        raise ImproperlyConfigured("EMAIL_URL must name one server, after smtp://, smtp+tls:// or smtps://.")
    config: dict[str, Any] = environ.Env.email_url_config(url)
    if not f"{config['EMAIL_HOST_USER']}{config['EMAIL_HOST_PASSWORD']}".isascii():
        raise ImproperlyConfigured("The user and password of EMAIL_URL must be ASCII, as SMTP's sign-in is.")
    if parts.scheme == "smtps" and parts.port not in _STARTTLS_PORTS:
        config |= {"EMAIL_USE_SSL": True, "EMAIL_USE_TLS": False}
    if production and config["EMAIL_HOST_PASSWORD"] and not config.get("EMAIL_USE_SSL"):
        # A server that does not offer it gets neither the password nor the mail.
        config["EMAIL_USE_TLS"] = True
    return config
