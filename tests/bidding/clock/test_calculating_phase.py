"""Bidders cannot tell from the timing, or from anything else, whether a round was reviewed."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone

from bidding.clock import advancing, calculating
from bidding.console import controls
from bidding.engine.terms import Decisions
from bidding.rounds.state import plan_of
from bidding.start.starting import change_plan, clone_with_plan, start_auction, start_checks
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.models import AuditEntry
from tests.reading import words

PLAN = {"review": "when-thin", "calculating_seconds": 180}
PHASE = timedelta(seconds=180)


def ended_round(programme, *, thin=True, **plan):
    run = programme.auction(bidders=dict.fromkeys("ABC", 10), plan=PLAN | plan)
    end_bidding(run, thin=thin)
    return run


def end_bidding(run, *, thin):
    """The targets are 10 and 10. Bids total 15 and 15, or 14 and 16, which makes P1 thin."""
    run.bid("A", P1=5, P2=5), run.bid("B", P1=5, P2=5), run.bid("C", P1=5 - thin, P2=5 + thin)
    run.tick()


def reviewed_auction(programme):
    """One review that is changed within its phase, one that lapses, and one that outlasts its phase."""
    run = ended_round(programme)
    run.control(controls.release, decisions=Decisions({"P1": 9}))
    run.control(controls.release, decisions=Decisions({"P1": 8}, {"P2": Decimal("79.00")}))
    run.tick(), run.tick()
    end_bidding(run, thin=True)
    run.tick(), run.tick()
    run.bid("A", P1=4, P2=5), run.bid("B", P1=4, P2=5), run.bid("C", P1=0, P2=0)
    run.tick(), run.tick()
    run.control(controls.release, decisions=Decisions())
    assert run.auction.is_closed
    return run.auction


def test_a_bidder_receives_the_same_whether_or_not_the_round_is_reviewed(
    programme, monkeypatch, django_capture_on_commit_callbacks
):
    # One decrement, since the size of a tick is meant to be seen.
    rules = {"decrements": [{"from_round": 1, "from_excess": 0, "percent": 3}]}
    run = programme.auction(bidders=dict.fromkeys("ABC", 10), rules=rules, plan=PLAN)
    a, began, events = programme.supplier("A"), timezone.now(), []
    pages, api = programme.client(a), programme.api(a)
    topics = pages.get(run.url("events"))["X-Live-Topics"].split(",")
    monkeypatch.setattr("tenants.background.live_events.local_listeners", [events.append])
    run.bid("A", P1=5, P2=5), run.bid("B", P1=5, P2=5)

    def after(step):
        events.clear()
        with django_capture_on_commit_callbacks(execute=True):
            step()
        answers = [pages.get(run.url(name)) for name in ("room", "history", "schedule", "thread", "clock")]
        answers += [api.get(run.api_url(tail)) for tail in ("", "rounds/", "messages/")]
        texts = [re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", one.text) for one in answers]
        heard = [topic for event in events for topic in topics if topic in event]
        return timezone.now(), texts, heard, a.person.notices.count()

    def received(*, thin, reviews):
        def review():
            programme.wait(seconds=30)
            assert run.round.awaits_review == thin
            if reviews:
                run.control(controls.release, decisions=Decisions())

        programme.wait(began)
        with transaction.atomic():
            run.bid("C", P1=5 - thin, P2=5 + thin)
            seen = [after(step) for step in (run.tick, review, run.tick)]
            first = run.auction.rounds.first()
            assert first.published_at == first.closes_at + PHASE
            transaction.set_rollback(True)
        return seen

    ample = received(thin=False, reviews=False)
    assert ample == received(thin=True, reviews=True) == received(thin=True, reviews=False)


def test_the_last_review_in_the_phase_counts_and_nothing_of_it_goes_out_early(programme):
    run = ended_round(programme)
    run.control(controls.release, decisions=Decisions({"P1": 9}))
    run.control(controls.release, decisions=Decisions({"P1": 8}))
    programme.wait(run.round.results_at - timedelta(microseconds=1))
    advancing.advance(run.auction.pk)
    assert (run.round.number, run.auction.announcements.count()) == (1, 0)
    run.tick()
    assert run.round.board.targets["P1"] == 8
    assert run.auction.announcements.get().text == "The tranche target of P1 is reduced from 10 to 8."
    decided = AuditEntry.unscoped.get(chain=run.auction.chain, action="round.decided").content
    assert (decided["actor"], decided["data"]["reason"]) == (programme.manager.name, "A test")


def test_the_manager_is_shown_the_deadline_and_the_accepted_review(programme):
    run, manager = ended_round(programme), programme.client(programme.manager)
    assert "will be published as calculated at 10:13:00 AM" in words(manager.get(run.url("console")))
    assert programme.manager.person.notices.filter(body__contains="published at 10:13:00 AM").exists()
    assert programme.api(programme.manager).get(run.api_url()).json()["stage"] == "review"
    run.control(controls.release, decisions=Decisions({"P1": 9}))
    assert programme.api(programme.manager).get(run.api_url()).json()["stage"] == "calculating"
    assert "The round has been reviewed" in words(manager.get(run.url("console")))
    assert manager.get(run.url("review")).context["form"]["target_P1"].value() == 9
    run.tick()
    late = manager.post(run.url("review"), {"round": 1, "target_P1": 8, "publish": ""}, follow=True)
    assert "This review was not recorded" in words(late)


@pytest.mark.parametrize("reviewed", [False, True])
def test_a_missed_review_is_offered_again_in_the_next_round(programme, reviewed):
    run = ended_round(programme)
    if reviewed:
        run.control(controls.release, decisions=Decisions())
    run.tick(), run.tick()
    end_bidding(run, thin=True)
    assert (run.round.number, run.round.awaits_review) == (2, not reviewed)


def test_choosing_to_review_every_round_gives_the_manager_more_time(programme):
    run = ended_round(programme)
    change_plan(programme.manager, run.auction, {"review": "every-round"}, "More time")
    run.tick()
    assert (run.round.number, run.round.stage, run.round.due_at) == (1, "review", None)
    run.control(controls.release, decisions=Decisions())
    assert run.round.number == 2


@pytest.mark.parametrize("in_time", [False, True])
def test_an_auction_closes_neither_unreviewed_nor_before_the_phase_ends(programme, in_time):
    run = programme.auction(plan=PLAN | {"review": "before-close"})
    run.play(A={"P1": 5}, B={"P2": 5})
    if in_time:
        run.control(controls.release, decisions=Decisions())
    assert run.auction.is_live
    run.tick()
    assert run.auction.is_closed == in_time


def test_a_held_round_gets_its_whole_phase_once_it_is_let_close(programme):
    run = programme.auction(plan=PLAN)
    run.play(A={"P1": 5})
    programme.wait(minutes=20)
    run.control(controls.let_close)
    assert run.round.due_at == timezone.now() + PHASE


def test_a_fault_at_the_end_of_the_phase_leaves_the_round_to_the_manager(programme, monkeypatch):
    run = ended_round(programme, thin=False)
    with monkeypatch.context() as patch:
        patch.setattr(calculating, "publish", lambda *_: 1 / 0)
        run.tick()
    assert (run.round.stage, run.round.awaits_review, run.round.due_at) == ("review", True, None)
    assert programme.manager.person.notices.filter(body__contains="procedure failed").exists()
    run.control(controls.release, decisions=Decisions())
    assert run.round.number == 2


def test_a_schedule_stored_without_a_phase_keeps_its_timing(programme):
    assert ended_round(programme, thin=False, calculating_seconds=0).round.number == 2
    assert ended_round(programme, thin=True, calculating_seconds=0).round.due_at is None


def test_new_and_cloned_auctions_have_a_phase_and_its_lack_is_warned_of(programme):
    run = programme.auction(plan={"review": "when-thin"}, start=False)
    assert "no-calculating-phase" in [warning.code for c in start_checks(run.auction) for warning in c.doubts]
    clone = clone_with_plan(programme.manager, run.auction, name="Next", date=run.auction.date)
    assert plan_of(clone).phase_seconds == 300
    plan_of(run.auction).delete()
    start_auction(programme.manager, run.auction)
    schedule = programme.client(programme.supplier("A")).get(run.url("schedule"))
    assert "a calculating phase of 5 minutes" in words(schedule)
    assert schedule.context["expected"][0].opens_at == run.round.closes_at + timedelta(minutes=5 + 10)


def test_the_bundle_verifies(programme):
    assert verify(bundle_of(reviewed_auction(programme)))
