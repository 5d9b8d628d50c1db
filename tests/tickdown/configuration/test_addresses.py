import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu.utils.url import url_to_parts
from redis.connection import parse_url

from tickdown.configuration.addresses import address, mail_settings
from tickdown.configuration.environment import database

AS_TYPED = [
    "ab/cd",
    "ab#cd",
    "12/34",
    "12#34",
    "ab?c=d",
    "a@b/c@d",
    "[ab]",
    "a:b;c,d",
    "a+b c=",
    "100%",
    "/a",
    "@",
]


@pytest.mark.parametrize(("typed", "meant"), [*zip(AS_TYPED, AS_TYPED, strict=True), ("a%2Fb%25", "a/b%")])
def test_a_password_reaches_every_library_whole(monkeypatch, tmp_path, typed, meant):
    monkeypatch.setenv("EMAIL_URL", f"smtp+tls://me@example.org:{typed}@127.0.0.1:587")
    monkeypatch.setenv("DATABASE_URL", f"postgres://me:{typed}@[::1]:5433/site?application_name=a@b")
    monkeypatch.setenv("REDIS_URL", f"redis://:{typed}@127.0.0.1:6380/2")
    mail, data, redis = mail_settings(production=True), database(tmp_path), address("REDIS_URL")
    found = [mail[f"EMAIL_{key}"] for key in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT")]
    assert found == ["me@example.org", meant, "127.0.0.1", 587]
    assert [data[key] for key in ("PASSWORD", "HOST", "PORT", "NAME")] == [meant, "::1", 5433, "site"]
    assert parse_url(redis) == {"password": meant, "host": "127.0.0.1", "port": 6380, "db": 2}
    assert url_to_parts(redis)[1:6] == ("127.0.0.1", 6380, None, meant, "2")


def test_a_sound_address_is_left_alone(monkeypatch):
    for url in (
        "postgres://me:pw@one:5432,two:5432/site?sslmode=require",
        "postgres://me@%2Fvar%2Frun%2Fpostgresql/site",
        "postgres://me:pw@//cloudsql/a:b:c/site",
        "postgres://db_1/site?user=me@example.org&password=a@b",
        "postgres:///site",
        "sqlite:////data/a@b.db",
        "unix://:pw@/run/redis.sock?db=1",
    ):
        monkeypatch.setenv("DATABASE_URL", url)
        assert address("DATABASE_URL") == url


def test_an_error_names_the_variable_and_no_part_of_the_password(monkeypatch):
    for url in (
        *("smtp://me:hush/hush", "smtp://me:hush#hush@127.0.0.1:port", "smtp://me:hush@127.0.0.1:65536"),
        *("me:hush@127.0.0.1", "hush://me@127.0.0.1", "smtp://me:hush%ff@127.0.0.1"),
        *("smtp://me:hushé@127.0.0.1", "smtp://me:hush@one:25,two:25"),
    ):
        monkeypatch.setenv("EMAIL_URL", url)
        with pytest.raises(ImproperlyConfigured, match="EMAIL_URL") as refusal:
            mail_settings(production=False)
        assert "hush" not in "".join(traceback.format_exception(refusal.value))


def test_smtps_keeps_its_released_meaning_only_on_a_port_that_never_starts_in_tls(monkeypatch):
    for port, is_implicit in ((":587", False), (":25", False), (":465", True), ("", True)):
        monkeypatch.setenv("EMAIL_URL", f"smtps://me:pw@127.0.0.1{port}")
        config = mail_settings(production=True)
        assert (config.get("EMAIL_USE_SSL", False), config["EMAIL_USE_TLS"]) == (is_implicit, not is_implicit)
