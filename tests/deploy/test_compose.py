import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
from urllib.parse import unquote, urlsplit

import pytest
from django.core.files.base import ContentFile

from tenants.files.uploads import store
from tests.commands import environment, tickdown
from tests.deploy.compose import (
    ANSWERS,
    DOCKERFILE,
    SERVICES,
    env_in,
    environment_of,
    interpolated,
    is_ours,
    started_by_up,
    started_for,
    write_env,
)
from tests.processes import database_url, needs_services
from tests.programme import Programme
from trials.cluster import ROOT

MANUAL = (ROOT / "docs/operations/deploying.md").read_text()


def test_a_written_env_passes_the_deployment_check_and_is_never_overwritten(tmp_path):
    password = " p/a#s$s'w\"o%rd@ "
    done = write_env(tmp_path, *ANSWERS, "--mail-user=me@example.org", MAIL_PASSWORD=password)
    values, file = env_in(tmp_path), tmp_path / ".env"
    assert file.stat().st_mode & 0o777 == 0o600 and values["TICKDOWN_URL"] == "https://auctions.example.org"
    assert not any(value in done.stdout + done.stderr for value in values.values())
    mail = urlsplit(values["EMAIL_URL"])
    assert (mail.scheme, unquote(mail.password), mail.port) == ("smtp+tls", password, 587)
    check = tickdown(tmp_path, "check", "--deploy", "--fail-level=WARNING", **environment_of("web", values))
    assert check.returncode == 0, check.stderr

    written = file.read_text()
    assert "is kept" in write_env(tmp_path, "--url=other.example.org").stderr and file.read_text() == written
    file.write_text(re.sub(r"TICKDOWN_METRICS_TOKEN=.*\n", "", written) + "TICKDOWN_WEB_THREADS=20")
    write_env(tmp_path)
    again = env_in(tmp_path)
    assert again.pop("TICKDOWN_METRICS_TOKEN") != values.pop("TICKDOWN_METRICS_TOKEN")
    assert again == values | {"TICKDOWN_WEB_THREADS": "20"}


def test_an_env_that_an_editor_saved_again_keeps_its_secrets(tmp_path):
    write_env(tmp_path, *ANSWERS)
    file = tmp_path / ".env"
    text = "".join(reversed(file.read_text().splitlines(keepends=True)))
    for saved, said in {
        text.encode("utf-8-sig"): "already has every",
        text.replace("\n", "\r\n").replace("=", "\t=\t").encode(): "already has every",
        text.replace("\n", "\n\N{NO-BREAK SPACE}export\t").encode(): "already has every",
        text.encode("utf-16"): "Save it as UTF-8",
        text.replace("\n", "\r").encode(): "line ends",
    }.items():
        file.write_bytes(saved)
        done = write_env(tmp_path, *ANSWERS)
        assert said in done.stdout + done.stderr and file.read_bytes() == saved


def test_a_mistake_writes_no_env(tmp_path):
    for warning, complaint in {
        "--url=http://auctions.example.org": "must be like https://",
        "--url=https://example.org/auctions": "no port or path",
        "--url=auctions..example.org": "must be like https://",
        "--from=o'brien": "The sender",
        "--from=auctions@example": "The sender",
        "--mail=587": "The mail server must be",
        "--mail": "needs a value",
        "--mail=mail.example.org:70000": "no port 70000",
        "--mail=": "pass --mail",
        "--mail-user=me": "MAIL_PASSWORD",
        "--force": "no option --force",
    }.items():
        done = write_env(tmp_path, *ANSWERS, warning)
        assert done.returncode == 1 and complaint in done.stderr and not (tmp_path / ".env").exists(), warning


def test_a_typed_mistake_is_asked_again(tmp_path):
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"auctions.example.org \nauctions.example.org\nme@example.org\n\nmail.example.org\n\n")
    done = write_env(tmp_path, stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert done.returncode == 0 and "The sender must be" in done.stderr
    values = env_in(tmp_path)
    assert values["TICKDOWN_URL"] == "https://auctions.example.org"
    assert values["TICKDOWN_FROM_EMAIL"] == "me@example.org"


def test_every_setting_in_env_reaches_every_process():
    files = ("settings.py", "configuration/environment.py")
    source = "".join((ROOT / "tickdown" / name).read_text() for name in files)
    values = {name: f"my {name}" for name in re.findall(r'"(TICKDOWN_\w+|[A-Z]+_URL)"', source)}
    assert {"TICKDOWN_STORAGE", "TICKDOWN_WEB_THREADS", "TICKDOWN_OUTAGE_SECONDS"} <= values.keys()
    values["POSTGRES_PASSWORD"] = "secret"
    for name in filter(is_ours, SERVICES):
        assert environment_of(name, values) == values
    wanted = re.findall(r"\{\$(\w+)\}", (ROOT / "deploy" / "Caddyfile").read_text())
    assert environment_of("caddy", values).keys() == set(wanted)


def test_only_the_proxy_has_ports_and_the_image_has_all_that_is_documented():
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"caddy": ["0.0.0.0:80:80", "0.0.0.0:443:443"]}
    assert [name for name in started_by_up() if "healthcheck" not in SERVICES[name]] == ["migrate"]
    assert f"dynamic a web {SERVICES['web']['command'][-1]}" in (ROOT / "deploy" / "Caddyfile").read_text()
    assert int(interpolated(SERVICES["web"]["deploy"]["replicas"], {})) == 2

    assert [name for name, service in SERVICES.items() if "build" in service] == ["migrate"]
    ups = re.findall(r"^docker compose up.*", MANUAL, re.MULTILINE)
    assert ups and all("--build" in line for line in ups)
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    (extra,) = re.findall(r'"/source\[(\w+)\]"', DOCKERFILE)
    assert any(each.startswith("django-storages[s3]") for each in extras[extra])
    # pg_dump refuses a newer server, and Debian's client for this release is 15.
    assert "bookworm" in DOCKERFILE and SERVICES["postgres"]["image"] == "postgres:15"


@needs_services
@pytest.mark.exhaustive
def test_the_manuals_backup_and_restore_work_in_composes_order(empty_database, tmp_path, settings):
    def run(command, site, **streams):
        done = subprocess.run(
            [sys.executable, "-m", *command], env=environment(tmp_path, **site), cwd=tmp_path, **streams
        )
        assert done.returncode == 0, command

    def as_in_the_manual(command, site, **streams):
        (line,) = re.findall(rf"^docker compose run --rm -T (\w+ {command} -) [<>]", MANUAL, re.MULTILINE)
        name, *arguments = shlex.split(line)
        for earlier in filter(is_ours, started_for(name)[:-1]):
            run(SERVICES[earlier]["command"], site)
        run([*SERVICES[name].get("entrypoint", ()), *arguments], site, **streams)

    upload = store(Programme("north").manager, ContentFile(b"Audited statements", "statements.txt"))
    old = {"DATABASE_URL": database_url(), "TICKDOWN_UPLOAD_DIR": str(settings.MEDIA_ROOT)}
    with (tmp_path / "site.zip").open("wb") as outside:
        as_in_the_manual("backup", old, stdout=outside)
    assert not list((tmp_path / "data").rglob("*.zip"))

    as_in_the_manual("restore", empty_database, input=(tmp_path / "site.zip").read_bytes())
    run(SERVICES["migrate"]["command"], empty_database)
    assert (tmp_path / "data" / "uploads" / upload.path).read_bytes() == b"Audited statements"
    tenants = json.loads(tickdown(tmp_path, "dumpdata", "tenants.Tenant", **empty_database).stdout)
    assert [each["fields"]["slug"] for each in tenants] == ["north"]


@pytest.mark.exhaustive
def test_the_images_s3_storage_passes_the_check(tmp_path):
    # With keys given, boto3 looks nowhere else for any.
    options = {"bucket_name": "uploads", "access_key": "a", "secret_key": "b"}
    storage = {"TICKDOWN_STORAGE": "storages.backends.s3.S3Storage"}
    done = tickdown(tmp_path, "check", **storage, TICKDOWN_STORAGE_OPTIONS=json.dumps(options))
    assert done.returncode == 0, done.stderr
