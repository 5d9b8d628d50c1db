"""What the settings take from the environment, and what production refuses to start without."""

import json
import os
import secrets
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from tickdown.configuration.addresses import address

env = environ.Env()
# A frozen process loses its locks before those who wait for them give up.
_POSTGRES_LIMITS = {
    "connect_timeout": 5,
    "options": "-c lock_timeout=20s -c idle_in_transaction_session_timeout=15s "
    "-c tcp_keepalives_idle=10 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=3",
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}


def refuse_unsafe_production() -> None:
    secret, token = env.str("TICKDOWN_SECRET_KEY", ""), env.str("TICKDOWN_METRICS_TOKEN", "")
    needs = {
        "TICKDOWN_SECRET_KEY must be 50 or more random characters": (
            len(secret) >= 50 and len(set(secret)) >= 12 and not secret.startswith("django-insecure")
        ),
        "TICKDOWN_DEMO must be off, since the demo lets anyone sign in as any user": not env.bool(
            "TICKDOWN_DEMO", False
        ),
        "DATABASE_URL must name PostgreSQL, not SQLite": env.str("DATABASE_URL", "").startswith(
            ("postgres", "psql", "pgsql")
        ),
        "REDIS_URL must be set": env.str("REDIS_URL", ""),
        "TICKDOWN_URL must be the site's https:// address": env.str("TICKDOWN_URL", "").startswith(
            "https://"
        ),
        "EMAIL_URL must name an SMTP server": env.str("EMAIL_URL", "").startswith("smtp"),
        "TICKDOWN_METRICS_TOKEN must be unset, or 20 or more characters": not token or len(token) >= 20,
    }
    if unmet := [need for need, met in needs.items() if not met]:
        raise ImproperlyConfigured("\n- ".join(["production will not start:", *unmet]))


def watched_proxy() -> tuple[str, int] | None:
    if not (value := env.str("TICKDOWN_WATCH_PROXY", "")):
        return None
    host, _, port = value.rpartition(":")
    if not (host and "/" not in host and port.isdecimal() and 0 < int(port) < 2**16):
        raise ImproperlyConfigured("TICKDOWN_WATCH_PROXY must be a host and a port, such as caddy:443.")
    return host.strip("[]"), int(port)


def storage_options() -> dict[str, Any]:
    try:
        return dict(json.loads(env.str("TICKDOWN_STORAGE_OPTIONS", "") or "{}"))
    except (ValueError, TypeError):
        raise ImproperlyConfigured("TICKDOWN_STORAGE_OPTIONS must be a JSON object.") from None


def data_folder() -> Path:
    folder = Path(env.str("TICKDOWN_DATA_DIR", "") or user_data_path("tickdown", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def local_secret(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        draft = folder / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        # Linking fails if another process got there first, and never shows a half-written key.
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    return path.read_text()


def database(folder: Path) -> dict[str, Any]:
    url = address("DATABASE_URL")
    config: dict[str, Any] = (
        env.db_url_config(url)
        if url
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "tickdown.sqlite3"}
    )
    if "sqlite" in config["ENGINE"]:
        # IMMEDIATE makes each transaction the one writer, which stands in for row locks.
        config["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        }
    else:
        given = config.get("OPTIONS", {})
        # The last setting of a name wins, so the address can change one limit and keep the rest.
        options = f"{_POSTGRES_LIMITS['options']} {given.get('options', '')}".strip()
        config["OPTIONS"] = {**_POSTGRES_LIMITS, **given, "options": options}
    return {**config, "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}
