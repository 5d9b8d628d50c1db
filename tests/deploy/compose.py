"""Reads docker-compose.yml as Compose documents it, since the tests have no Docker."""

import os
import re
import shutil
import subprocess

import yaml
from dotenv import dotenv_values

from trials.cluster import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
ANSWERS = ("--url", "Auctions.example.org/", "--from=auctions@example.org", "--mail", "mail.example.org")
_INNERMOST = re.compile(r"\$\{(\w+)(?::([-?])([^${}]*))?\}")


def write_env(folder, *arguments, stdin=subprocess.DEVNULL, **variables):
    """Runs a copy of the script, whose .env is then `folder`'s."""
    (folder / "deploy").mkdir(exist_ok=True)
    script = shutil.copy(ROOT / "deploy" / "write-env", folder / "deploy")
    return subprocess.run(
        [script, *arguments],
        env={"PATH": os.defpath} | variables,
        stdin=stdin,
        capture_output=True,
        text=True,
    )


def env_in(folder):
    return dict(dotenv_values(folder / ".env", interpolate=False))


def interpolated(text, values):
    def value_of(found):
        name, kind, otherwise = found.groups()
        assert values.get(name) or kind == "-", f"{name} is not set"
        return values.get(name) or otherwise

    while _INNERMOST.search(text):
        text = _INNERMOST.sub(value_of, text)
    return text


def environment_of(name, values):
    service = SERVICES[name]
    listed = {key: interpolated(value, values) for key, value in service.get("environment", {}).items()}
    return (values if service.get("env_file") == ".env" else {}) | listed


def started_for(*names):
    """These services and all that they depend on, in order."""
    order = []
    for name in names:
        order += [*started_for(*SERVICES[name].get("depends_on", ())), name]
    return list(dict.fromkeys(order))


def started_by_up():
    return started_for(*(name for name, service in SERVICES.items() if "profiles" not in service))


def is_ours(name):
    return SERVICES[name]["image"] == SERVICES["migrate"]["image"]
