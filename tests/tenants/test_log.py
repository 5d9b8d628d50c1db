"""The log reads as sentences, and can be filtered, searched and downloaded."""

import ast
import csv
import io
from datetime import UTC, timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from auctions.products.announced_figures import KINDS
from bidding.console import controls
from bidding.messages import send_to_all
from tenants.log.sentences import Teller, kinds
from tenants.models import AuditEntry
from tenants.program import restores
from tests.reading import words
from tests.supply import accept, closed, complete

TOP = Path(__file__).parents[2]
APPS = ("tenants", "auctions", "qualification", "bidding", "settlement", "credit", "infosite", "tickdown")
# What writes an entry, and which of its arguments is the kind.
WRITERS = {"log": 0, "save_window": 2}
# The kinds behind each expression that is not spelled out. `action` is a writer passing on its own argument.
COMPUTED = {
    "kind.action": [kind.action for kind in KINDS.values()],
    "action": [],
    "RESTORED": [restores.RESTORED],
    "_REVIEWED": ["restore.reviewed"],
    "f'agreement.{cause}'": ["agreement.unsigned", "agreement.defaulted"],
}


def kinds_in(node):
    if isinstance(node, ast.IfExp):
        return kinds_in(node.body) + kinds_in(node.orelse)
    if isinstance(node, ast.Constant):
        return [node.value]
    return COMPUTED.get(ast.unparse(node), [ast.unparse(node)])


def kinds_written():
    for path in (path for app in APPS for path in (TOP / app).rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text())):
            if isinstance(call, ast.Call):
                *owner, name = ast.unparse(call.func).split(".")
                if name in WRITERS and owner != ["math"]:
                    yield from kinds_in(call.args[WRITERS[name]])


def test_every_kind_of_entry_in_the_source_has_a_sentence():
    written = set(kinds_written())
    assert {"bid.confirmed", "round.opened", "caller.refused"} <= written
    assert written - set(kinds()) == set(), "Add each to its app's log_sentences.py"


def tell(action, **data):
    entry = {
        "number": 1,
        "at": "2027-06-14T14:00:00Z",
        "actor": "m@x.example",
        "action": action,
        "data": data,
    }
    return Teller(UTC, {"m@x.example": "Mo", "B-1": "Acme Co."}).tell(entry)


@pytest.mark.parametrize(
    ("action", "data", "sentence"),
    [
        ("round.published", {"round": 2, "default_bids": []}, "The results of round 2 were published."),
        (
            "round.published",
            {"round": 2, "default_bids": ["B-1"]},
            "The results of round 2 were published, with a default bid for Acme Co.",
        ),
        ("message.sent", {"text": "[{who}]"}, "Mo wrote to all bidders: “[{who}]”"),
        ("account.requested", {"company": "eWatt"}, "eWatt requested an account."),
        ("thing.not_known", {"reason": "Why not"}, "Thing not known, by Mo. Reason: Why not"),
        ("round.opened", {"round": 1}, "Round opened, by Mo."),
    ],
)
def test_sentences_and_their_fallback(action, data, sentence):
    assert tell(action, **data).sentence == sentence


def test_what_a_sentence_leaves_out_is_kept_as_detail():
    told = tell("round.ended", round=1, extra={"P1": [1, 2]}, bidder="B-1")
    assert told.details == {"Extra": "P1 (1 and 2)", "Bidder": "Acme Co."}


def test_an_auction_from_set_up_to_signing_needs_no_fallback(programme):
    run = closed(programme, A=5, B=5)
    accept(run)
    complete(run, "A")
    told = [Teller(UTC, {}).tell(entry.content) for entry in AuditEntry.of(programme.tenant)]
    assert len(told) > 20 and [each.action for each in told if each.is_fallback] == []


def downloaded(client, url, **filters):
    text = client.get(url, filters | {"download": "csv"}).content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_filters_narrow_the_page_and_its_download(programme):
    run, client = programme.auction(), programme.client(programme.manager)
    run.play(A={"P1": 8}, B={"P1": 8}, C={"P1": 4})
    run.bid("A", P1=8)
    run.control(controls.pause, minutes=5, reason="Fire alarm")
    url, tomorrow = run.url("auction-log"), timezone.localdate() + timedelta(days=2)

    page = words(client.get(url, {"search": "FIRE paused"}))
    assert "Manager Person paused the auction at round 2, for about 5 minutes. Reason: Fire alarm" in page
    assert "1 entry" in page
    assert len(downloaded(client, url, topic="Bids")) == 4
    assert len(downloaded(client, url, topic="Bids", bidder="A")) == 2
    [only] = downloaded(client, url, topic="Bids", round=2)
    assert only["What"].startswith("Supplier A confirmed a bid for round 2")
    assert downloaded(client, url, order="oldest")[0]["Kind"] == "auction.created"
    assert downloaded(client, url, since=tomorrow) == [] != downloaded(client, url, until=tomorrow)
    assert "Enter a valid date" in words(client.get(url, {"since": "soon", "download": "csv"}))
    assert "added the company Supplier A" in words(client.get(programme.tenant.url("tenant-log")))


def test_neither_search_nor_download_reveals_the_open_rounds_bids(programme):
    run, client = programme.auction(), programme.client(programme.manager)
    run.bid("A", P1=7, P2=3)
    url, search = run.url("auction-log"), {"topic": "Bids", "search": "p1"}
    assert downloaded(client, url, **search) == []
    assert "P1 7" not in str(downloaded(client, url)) + words(client.get(url))
    run.play(B={"P1": 8}, C={"P1": 4})
    assert "P1 7, P2 3" in str(downloaded(client, url, **search))


def test_paging_keeps_the_filters(programme, monkeypatch):
    monkeypatch.setattr("tenants.log.page.ENTRIES_A_PAGE", 2)
    run, client = programme.auction(), programme.client(programme.manager)
    for number in range(3):
        send_to_all(programme.manager, run.auction, f"Notice {number}")
    assert "?search=notice&amp;page=2" in client.get(run.url("auction-log"), {"search": "notice"}).text
    second = words(client.get(run.url("auction-log"), {"search": "notice", "page": 2}))
    assert "Notice 0" in second and "Notice 1" not in second
