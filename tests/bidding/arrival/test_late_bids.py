"""Every late bid is logged, and its sender hears how late it was and what counts instead."""

from datetime import timedelta

import pytest

from bidding.bids import late
from bidding.console import controls
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.errors import Refused
from tenants.models import AuditEntry
from tenants.people.memberships import set_passphrase
from tests.reading import field_value, words

FORM = {"round": 1, "tranches_P1": 2, "tranches_P2": 0}


def logged():
    return [entry.content["data"] for entry in AuditEntry.unscoped.filter(action="bid.late")]


def by_api(run, path="bids/"):
    api, body = run.programme.api(run.programme.supplier("C"), "bid"), {"round": 1, "tranches": {"P1": 2}}
    return lambda: api.post(
        run.api_url(path), body, "application/json", headers={"Idempotency-Key": "1"}
    ).json()["message"]


def by_api_check(run):
    return by_api(run, "bids/validate/")


def by_pages(client, url, step):
    fields = FORM if step == "review" else {"reviewed": field_value(client.post(url, FORM), "reviewed")}
    return lambda: words(client.post(url, fields, follow=True))


def by_website(run, step="confirm"):
    return by_pages(run.programme.client(run.programme.supplier("C")), run.url("bid"), step)


def by_website_review(run):
    return by_website(run, "review")


def by_desk(run, step="confirm"):
    bidder, client = run.bidder("C"), run.programme.client(run.programme.desk)
    set_passphrase(run.programme.supplier("C"), "three plain words")
    call = {
        "caller": bidder.company.memberships.get().pk,
        "passphrase": "three plain words",
        "channel": "phone",
    }
    return by_pages(client, client.post(run.url("check-caller", bidder.pk), call).url, step)


def by_desk_review(run):
    return by_desk(run, "review")


@pytest.mark.parametrize(
    "way", [by_api, by_api_check, by_website, by_website_review, by_desk, by_desk_review]
)
@pytest.mark.parametrize("after", ["the deadline", "the round", "being put out", "the auction"])
def test_a_late_bid_is_logged_and_explained(programme, way, after):
    run = programme.auction()
    deadline = run.round.closes_at
    for key in "AB":
        run.bid(key, P1=5 if after == "the auction" else 10)
    earlier = None if after in ("being put out", "the auction") else run.bid("C", P1=8)
    send = way(run)
    programme.wait(deadline)
    if after != "the deadline":
        run.tick()
    assert run.auction.is_closed == (after == "the auction")
    programme.wait(deadline + timedelta(seconds=2.5))

    told = send()

    assert "Too late: round 1 ended at 10:10:00 AM EDT" in told and "2.5 seconds" in told
    instead = f"Bid {earlier.confirmation}, made by C Person" if earlier else "the default bid counts instead"
    assert instead in told
    assert ("the auction is in round 2" in told) == (after == "the round")
    (entry,) = logged()
    assert (entry["bidder"], entry["round"], entry["arrived_at"]) == ("C", 1, "2027-06-14T14:10:02.500000Z")
    assert entry["counts_instead"] == (earlier and earlier.confirmation)


def test_a_bid_that_was_never_due_is_not_called_late(programme):
    run = programme.auction()
    run.play(A={"P1": 10}, B={"P1": 10})
    run.play(A={"P1": 10}, B={"P1": 10})
    with pytest.raises(Refused, match="no eligibility"):
        run.bid("C", P1=1, round=2)
    run.control(controls.pause, minutes=1)
    programme.wait(hours=1)
    with pytest.raises(Refused, match="paused"):
        run.bid("A", P1=1)
    assert not logged()


def test_late_bids_cannot_swell_the_log_without_end(programme, monkeypatch):
    monkeypatch.setattr(late, "MAX_LOGGED_A_ROUND", 2)
    run = programme.auction()
    run.play(A={"P1": 10}, B={"P1": 10})
    for key in "AAAB":
        with pytest.raises(Refused, match="Too late"):
            run.bid(key, P1=1, round=1)
    assert [entry["bidder"] for entry in logged()] == ["A", "A", "B"]
    controls.cancel(programme.manager, run.auction, reason="Enough")
    run.auction.refresh_from_db()
    assert verify(bundle_of(run.auction))
