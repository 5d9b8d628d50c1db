"""No way of shortening a round gives bidders less than a minute's notice."""

from datetime import timedelta

import pytest
from django.utils import timezone

from bidding.console import controls
from bidding.engine.terms import Decisions
from bidding.start.starting import change_plan
from tenants.errors import Refused
from tests.programme import QUICK_PLAN, QUICK_RULES
from tests.reading import words


def soon(seconds):
    return timezone.now() + timedelta(seconds=seconds)


def plain(programme):
    run = programme.auction()
    programme.wait(minutes=6)
    return run


def resumed(programme):
    run = plain(programme)
    run.control(controls.pause, minutes=5)
    programme.wait(minutes=5)
    run.control(controls.resume)
    return run


def reopened(programme):
    run = programme.auction()
    run.tick()
    run.control(controls.reopen, seconds=900)
    programme.wait(minutes=6)
    return run


def lengthened(programme):
    run = programme.auction()
    run.control(controls.retime, closes_at=soon(3600))
    programme.wait(minutes=20)
    return run


def with_short_rounds(programme):
    return programme.auction(rules=QUICK_RULES, plan=QUICK_PLAN)


def not_yet_open(programme):
    run = with_short_rounds(programme)
    run.bid("A", P1=10), run.bid("B", P1=10)
    run.tick()
    return run


@pytest.mark.parametrize("staged", [plain, resumed, reopened, lengthened, with_short_rounds, not_yet_open])
def test_an_earlier_end_is_at_least_a_minute_away(programme, staged):
    run = staged(programme)
    with pytest.raises(Refused, match=r"a minute's notice.*The earliest time allowed is"):
        run.control(controls.retime, closes_at=soon(59))
    run.control(controls.retime, closes_at=soon(60))
    assert run.round.closes_at == soon(60)


def test_in_its_last_minute_a_round_can_only_grow(programme):
    run = plain(programme)
    programme.wait(run.round.closes_at - timedelta(seconds=30))
    with pytest.raises(Refused, match="only be lengthened"):
        run.control(controls.retime, closes_at=soon(29))
    run.control(controls.retime, closes_at=soon(40))
    assert run.round.closes_at == soon(40)


def test_an_earlier_opening_does_not_end_a_round_unannounced(programme):
    run = programme.auction(rules=QUICK_RULES, plan=QUICK_PLAN | {"round_seconds": 10, "gap_seconds": 600})
    run.bid("A", P1=10), run.bid("B", P1=10)
    run.tick()
    with pytest.raises(Refused, match="a minute's notice"):
        run.control(controls.retime, opens_at=soon(2))


def test_a_shortened_schedule_waits_out_its_notice(programme):
    run = programme.auction(rules=QUICK_RULES, plan=QUICK_PLAN | {"review": "every-round"})
    run.play(A={"P1": 10}, B={"P1": 10})
    change_plan(programme.manager, run.auction, {"round_seconds": 2, "review": "never"}, "Faster")
    run.control(controls.release, decisions=Decisions())
    assert run.round.closes_at == soon(60)
    run.tick()
    run.play(A={"P1": 10}, B={"P1": 10})
    assert run.round.closes_at == soon(2)


def test_the_page_and_the_api_refuse_alike(programme):
    run = plain(programme)
    end, asked = run.round.closes_at, {"round": 1, "reason": "All have bid"}
    local = soon(1).astimezone(programme.tenant.zone)
    page = programme.client(programme.manager).post(
        run.url("retime"), asked | {"closes_at": f"{local:%FT%T}"}
    )
    answer = programme.api(programme.manager, "manage").post(
        run.api_url("controls/retime/"), asked | {"closes_at": soon(1).isoformat()}, "application/json"
    )
    assert "The earliest time allowed is Jun 14, 2027, 10:07:00" in words(page)
    assert "a minute's notice" in answer.text and answer.status_code >= 400
    assert run.round.closes_at == end
