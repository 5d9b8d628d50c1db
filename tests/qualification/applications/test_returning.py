"""A supplier that has applied before types nothing again, whatever the rulebook lets it reuse."""

from datetime import date
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.rulebooks.preset_rules import presets
from qualification.applications.questions import sections_of
from qualification.reviewing.deciding import decide
from tests.applications import Intake
from tests.reading import words
from tickdown.demo import applicants


class Untouched(HTMLParser):
    """What a browser would send from the application form, and the boxes that could be clicked."""

    def __init__(self, response):
        super().__init__()
        self.sent, self.clicks, self.within = {}, {}, None
        page = response.content.decode()
        self.feed(page[page.index('id="application"') :])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag in ("textarea", "select"):
            self.within = name
        elif tag == "option" and "selected" in attrs:
            self.sent[self.within] = attrs["value"]
        elif kind in ("radio", "checkbox") and "checked" not in attrs:
            self.clicks.setdefault(name, attrs.get("value", "on"))
        elif tag == "input" and kind != "file":
            self.sent[name] = attrs.get("value", "on" if kind == "checkbox" else "")

    def handle_data(self, data):
        if self.within and self.lasttag == "textarea":
            self.sent[self.within] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self.within = None

    def attested(self):
        ticks = ("certify_", "can_bind", "statements_current")
        return {name: value for name, value in self.clicks.items() if name.startswith(ticks)} | self.sent


def typed_in(application):
    questions = (q for section in sections_of(application) for q in section.questions)
    return {q.name: application.submitted.get(q.name) or "" for q in questions if q.kind != "files"}


@pytest.mark.parametrize("preset", presets())
def test_a_returning_supplier_only_checks_and_certifies(programme, preset):
    first = Intake(programme, preset, targets=[10])
    first.qualify(A={"nominees": "Nan Ominee, nan@a.example", "address": "1 Main Street\nExampleton"})
    # Soon enough for every clock preset's reuse, and then too late for all but AEP's.
    for on in (date(2027, 9, 1), date(2029, 8, 1)):
        later = Intake(programme, preset, targets=[10], on=on)
        client, url = programme.client(programme.supplier("A")), later.run.url
        may_confirm = "Confirm Part 1 unchanged" in words(client.get(url("applications")))
        assert may_confirm == (preset == "aep-ohio" or (on.year == 2027 and preset != "sealed-bid-rfp"))
        page = client.post(url("confirm-part1" if may_confirm else "start-part1"), follow=True)
        if not later.application("A", 1).latest:
            new = {} if may_confirm else {"statements": SimpleUploadedFile("2029.txt", b"Accounts")}
            client.post(url("part1"), Untouched(page).attested() | new | {"submit": ""})
        application = later.application("A", 1)
        assert typed_in(application) == typed_in(first.application("A", 1))
        assert len(application.submitted["statements"]) == 1


def test_answers_outlast_a_rejection_and_those_of_part_2_an_auction(programme):
    first, a = Intake(programme, "firstenergy-pa-2019"), programme.supplier("A")
    decide(first.manager, first.part1("B"), accept=False, reason="Not yet in PJM")
    first.qualify(A={})
    first.part2("A", 3, advisors="Sage & Co", security_kind="cash")
    later = Intake(programme, "firstenergy-pa-2019", on=date(2027, 11, 1))
    client = programme.client(programme.supplier("B"))
    assert "You applied for" in words(client.get(later.run.url("applications")))
    form = Untouched(client.post(later.run.url("start-part1"), follow=True))
    assert form.sent["credit_contact_phone"] == "555-0142" and "can_bind" not in form.sent

    newer = {"statements": [applicants.sample_file(a, "Newer")]}
    application = applicants.apply(a, later.auction, 1, {}, files=newer)
    assert [file["name"] for file in application.submitted["statements"]] == ["Newer.txt"]
    applicants.accept(later.manager, application)
    later.send(1)
    sent = Untouched(programme.client(a).post(later.run.url("start-part2"), follow=True)).sent
    assert (sent["advisors"], sent["security_kind"], sent["security_amount"]) == ("Sage & Co", "cash", "")
    assert "account 0000" in sent["cash_return"]
