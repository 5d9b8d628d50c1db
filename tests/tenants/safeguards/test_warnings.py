"""The mechanism itself, on a service of the test's own."""

import pytest
from django import forms
from django.contrib.messages.storage.cookie import CookieStorage
from django.test import RequestFactory

from tenants.changes import changing_tenant, tenant_chain
from tenants.errors import Refused
from tenants.models import Tenant
from tenants.pages.actions import bound, form_page
from tenants.pages.checking import checking_page
from tenants.safeguards.intents import Figures, Intent, Row
from tenants.safeguards.warnings import InputWarning, accepted_warnings, collecting, logged_warnings, warn
from tests.checking import answers
from tests.reading import words


class NameForm(forms.Form):
    name = forms.CharField()


def rename(actor, name):
    with changing_tenant(actor) as change:
        if name == "None":
            raise Refused("That is no name.", field="name")
        Tenant.objects.filter(pk=actor.tenant.pk).update(name=name)
        warn(change, [InputWarning("shouted", f"{name} is all capitals.", "name")] if name.isupper() else [])


@pytest.fixture
def desk(programme):
    class Desk:
        actor = programme.manager

        def request(self, data):
            request = RequestFactory().post("/", data)
            request.user, request._messages = self.actor.person, CookieStorage(request)
            return request

        def form(self, **data):
            request = self.request(data)
            return form_page(request, bound(request, NameForm), self.save, title="", submit="", back="/")

        def check(self, **data):
            request = self.request(data)
            page = {"title": "", "submit": "", "back": "/", "form": bound(request, NameForm)}
            return checking_page(request, self.actor, self.describe, self.save, **page)

        def save(self, data):
            rename(self.actor, data["name"])

        def describe(self, data):
            figures = Figures("Names", [Row("Old", [self.name]), Row("New", [data["name"]])])
            return Intent(follows=["The name changes."], told=[], figures=[figures])

        @property
        def name(self):
            return Tenant.objects.get().name

        def logged(self, select=logged_warnings):
            found = select(programme.tenant, tenant_chain(programme.tenant))
            return [(one.doubt.message, one.reason) for one in found]

    return Desk()


def test_a_form_waits_for_a_reason_and_then_does_not_ask_again(desk):
    warned = desk.form(name="NORTH")
    assert "NORTH is all capitals" in words(warned)
    assert "explain in words" in words(desk.form(name="NORTH", **answers(warned, " . ")))
    assert (desk.name, desk.logged()) == ("North Power", [])
    assert desk.form(name="NORTH", **answers(warned, "A brand")).status_code == 302
    assert desk.form(name="NORTH").status_code == 302
    assert (desk.name, desk.logged(accepted_warnings)) == ("NORTH", [("NORTH is all capitals.", "A brand")])


def test_a_reason_covers_only_the_warning_that_was_seen(desk):
    other = desk.form(name="SOUTH", **answers(desk.form(name="NORTH")))
    assert "This warning has changed" in words(other) and desk.name == "North Power"
    assert desk.form(name="South", **answers(other)).status_code == 302 and desk.logged() == []


def test_a_program_is_not_stopped_and_does_not_answer_for_a_person(desk):
    with collecting() as found:
        rename(desk.actor, "NORTH")
    rename(desk.actor, "NORTH")
    assert [warning.code for warning in found] == ["shouted"] and desk.name == "NORTH"
    assert (desk.logged(), desk.logged(accepted_warnings)) == ([("NORTH is all capitals.", "")], [])
    assert desk.form(name="NORTH").status_code == 400


def test_the_checking_page_changes_nothing_until_it_is_approved_with_reasons(desk):
    assert "That is no name" in words(desk.check(name="None"))
    shown = desk.check(name="NORTH")
    assert "The name changes" in words(shown) and "all capitals" in words(shown)
    assert "Enter a reason for override under each" in words(desk.check(name="NORTH", **answers(shown, "")))
    assert (desk.name, desk.logged()) == ("North Power", [])
    assert desk.check(name="NORTH", **answers(shown)).status_code == 302 and desk.name == "NORTH"


def test_stale_figures_are_not_approved(desk):
    shown = desk.check(name="South")
    rename(desk.actor, "East")
    again = desk.check(name="South", **answers(shown))
    assert "changed after you opened" in words(again) and desk.name == "East"
    assert desk.check(name="South", **answers(again)).status_code == 302 and desk.name == "South"
