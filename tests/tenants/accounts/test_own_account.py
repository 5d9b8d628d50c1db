import json
from importlib import import_module
from types import SimpleNamespace

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.apps import apps
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from tenants.background import live_events
from tenants.models import Mail, Person
from tests.programme import PASSWORD
from tests.tenants.accounts.test_sign_in import LOGIN, sign_in

SESSIONS, HOME = "/accounts/sessions/", "/t/north/"
NEW = {"password1": "another long password", "password2": "another long password"}


def test_no_form_turns_one_person_into_another(programme):
    operator, victim = programme.manager.person, programme.utility.person
    Person.objects.filter(pk__in=[operator.pk, victim.pk]).update(is_staff=True, is_superuser=True)
    TOTP.activate(victim, generate_totp_secret())
    client, _ = sign_in(operator.email)
    for url in ("/operator/login/", LOGIN):
        client.post(url, {"username": victim.email, "login": victim.email, "password": PASSWORD})
        assert client.session["_auth_user_id"] == str(operator.pk)
    change = {"old_password": PASSWORD} | {f"new_{name}": value for name, value in NEW.items()}
    assert client.post("/operator/password_change/", change).url == "/accounts/password/change/"
    assert Person.objects.get(pk=operator.pk).check_password(PASSWORD)
    assert client.get("/operator/login/?next=https://example.org/").url == "/operator/"
    assert sign_in(programme.desk.person.email)[0].get("/operator/login/").status_code == 403
    assert client.get("/accounts/3rdparty/").status_code == 404


def test_no_spelling_and_no_other_form_earns_fresh_guesses(programme):
    email = programme.desk.person.email
    client, _ = sign_in(email)
    for host, spelling in [("localhost:1", email.upper()), ("localhost:01", f" {email} "), ("[::1]", email)]:
        sign_in(spelling, "a wrong guess", host=host)
    client.post("/accounts/reauthenticate/", {"password": "a wrong guess"})
    programme.wait(seconds=1)
    assert sign_in(email)[1].status_code == 302
    client.post("/accounts/password/change/", {"oldpassword": "a wrong guess", **NEW})
    assert "Too many" in sign_in(email, host="LOCALHOST.:2")[1].text
    assert "Too many" in client.post("/accounts/password/change/", {"oldpassword": PASSWORD, **NEW}).text

    # The passphrase's form says when it is given the password.
    bidder = programme.client(programme.supplier("A"))
    answers = [bidder.post(f"{HOME}team/passphrase/", {"passphrase": f"guess number {n}"}) for n in range(11)]
    assert [answer.status_code for answer in answers] == [302] * 10 + [429]

    Client(headers={"host": "localhost:666"}).post("/accounts/password/reset/", {"email": email})
    link = next(word for word in Mail.objects.get().body.split() if "/reset/key/" in word)
    assert link.startswith("http://127.0.0.1:8000/")
    anonymous = Client()
    anonymous.post(anonymous.get(link).url, NEW)
    assert "_auth_user_id" not in anonymous.session and sign_in(email, NEW["password1"])[1].status_code == 302


def test_sessions_are_listed_and_ended(programme, monkeypatch, django_capture_on_commit_callbacks):
    run, bidder = programme.auction(), programme.suppliers["A"]
    # As the release left it: signed in, with no record.
    released = programme.client(bidder)
    migration = import_module("tenants.migrations.0006_list_earlier_sessions")
    migration.list_them(apps, SimpleNamespace(connection=connection))
    programme.wait(seconds=1)
    phone, _ = sign_in(bidder.person.email, user_agent="Mozilla/5.0 (iPhone) Version/17 Safari/604.1")
    laptop, _ = sign_in(bidder.person.email, user_agent="Mozilla/5.0 (Windows NT) Chrome/1 Safari/1 Edg/1")
    page = laptop.get(SESSIONS)
    sessions = page.context["sessions"]
    assert [each.device for each in sessions] == ["Edge on Windows", "Safari on iPhone", "Unknown browser"]
    assert phone.session.session_key not in page.text

    def queries_of_a_bid(client):
        with CaptureQueriesContext(connection) as queries:
            assert (
                client.post(run.url("bid"), {"round": 1, "tranches_P1": 5, "tranches_P2": 0}).status_code
                == 200
            )
        return [query["sql"] for query in queries]

    assert not any("usersessions" in sql or "provider" in sql for sql in queries_of_a_bid(phone))
    rival, _ = sign_in(programme.suppliers["B"].person.email)
    assert "already ended" in rival.post(SESSIONS, {"session": sessions[1].handle}, follow=True).text

    topics, events = phone.get(run.url("events"))[live_events.TOPICS_HEADER].split(","), []
    monkeypatch.setattr(
        "tenants.background.live_events.local_listeners", [lambda message: events.append(json.loads(message))]
    )
    with django_capture_on_commit_callbacks(execute=True):
        laptop.post(SESSIONS, {"session": sessions[1].handle})
    assert events == [[live_events.RECHECK, topics[:1]]]
    assert [each.get(run.url("events")).status_code for each in (phone, released, laptop)] == [302, 204, 204]
    page = laptop.post(SESSIONS, {"others": ""}, follow=True)
    assert page.context["sessions"][0].began == sessions[0].began and len(page.context["sessions"]) == 1
    assert released.get(run.url("events")).status_code == 302
