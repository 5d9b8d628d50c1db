"""A save that lands after a page has read its values, and before it has the lock, is not undone."""

from django.db import connection

from auctions.setup.creating import rename
from qualification.applications import applying, views
from tenants.pages import actions
from tests.applications import Intake
from tests.checking import guards
from tests.reading import words


def cross(monkeypatch, module, name, other_save):
    """The other save comes at the first call of `name` outside a transaction, as a real one could."""
    original, depth, waiting = getattr(module, name), len(connection.savepoint_ids), [other_save]

    def crossed(*args):
        if waiting and len(connection.savepoint_ids) == depth:
            waiting.pop()()
        return original(*args)

    monkeypatch.setattr(module, name, crossed)


def test_a_form_does_not_undo_a_save_of_the_same_instant(programme, monkeypatch):
    run, manager = programme.auction(bidders={}, start=False), programme.client(programme.manager)
    url, auction = run.url("edit-auction"), run.auction
    typed = {"name": auction.name, "date": "2027-06-15"} | guards(manager.get(url))
    cross(
        monkeypatch,
        actions,
        "carry",
        lambda: rename(programme.manager, auction, name="New", date=auction.date),
    )
    assert "“Name” changed after you opened this page" in words(manager.post(url, typed))
    auction.refresh_from_db()
    assert auction.name == "New"


def test_nor_does_an_application(programme, monkeypatch):
    intake, supplier = Intake(programme), programme.supplier("A")
    applying.start(supplier, intake.auction, 1)
    client, url = programme.client(supplier), intake.run.url("part1")
    typed = {"address": "", "nominees": "Ann"} | guards(client.get(url))
    theirs = {"address": "1 Example Street"}
    cross(
        monkeypatch,
        views,
        "open_sections",
        lambda: applying.save_draft(supplier, intake.auction, 1, theirs),
    )
    client.post(url, typed)
    assert intake.application("A", 1).answers.items() >= (theirs | {"nominees": "Ann"}).items()
