"""What the settings take from the environment, and what production refuses to start without."""

import os
import secrets
from pathlib import Path
from typing import Any

import environ
from platformdirs import user_data_path

env = environ.Env()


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
    url = env.str("DATABASE_URL", "")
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
        config["OPTIONS"] = {"connect_timeout": 5, **config.get("OPTIONS", {})}
    return {**config, "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}
