"""Each role's home page says what comes next."""

from datetime import date, timedelta

from django.utils import timezone

from settlement.commission.decision import release
from tests.applications import Intake
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept, closed, complete
from tickdown.demo import applicants
from tickdown.home.to_do import tasks_for


def to_do(actor):
    with timezone.override(actor.tenant.zone):
        return " ".join(task.text for task in tasks_for(actor))


def test_the_manager_is_led_to_the_calendar_before_the_starting_prices(programme):
    programme.auction([product_values("P1", 10, None)], {}, start=False, on=date(2027, 8, 2))
    assert "calendar:" in to_do(programme.manager)


def test_manager_and_applicant_follow_the_qualification(programme):
    intake, supplier = Intake(programme), programme.supplier("A")
    assert "Part 1 applications are due on" in to_do(programme.manager)
    applicants.accept(programme.manager, intake.part1("A"))
    intake.go_to("part1_decisions")
    assert "the Part 1 decisions have not been sent" in to_do(programme.manager)
    assert "Part 1 has been submitted and is awaiting a decision" in to_do(supplier)
    intake.send(1)
    assert "Part 2 is due on" in to_do(supplier)


def test_observers_are_told_of_an_auction_on_its_day(programme):
    intake = Intake(programme)
    assert to_do(programme.desk) == ""
    intake.go_to("the auction")
    for actor in (programme.desk, programme.regulator, programme.utility):
        assert "has not started yet" in to_do(actor)


def test_an_unreleased_result_and_an_overdue_agreement_are_not_forgotten(programme):
    run = closed(programme, A=5, B=5)
    accept(run)
    complete(run, "A")
    assert "have not been made public" in to_do(programme.manager) and "overdue" not in to_do(
        programme.utility
    )
    release(programme.manager, run.auction, names=False)
    programme.wait(days=10)
    assert "have not been made public" not in to_do(programme.manager)
    assert to_do(programme.utility).count("overdue") == 1


def test_a_live_auction_comes_first_then_what_is_overdue_then_each_by_its_date(programme):
    accept(closed(programme, A=5, B=5))
    programme.wait(days=10)
    today = timezone.localdate()
    for name, days in (("Far", 40), ("Near", 5)):
        programme.auction(start=False, name=name, on=today + timedelta(days=days))
    programme.auction(name="Today's")
    with timezone.override(programme.tenant.zone):
        order = [task.when for task in tasks_for(programme.manager)]
    assert list(dict.fromkeys(order)) == ["Live now", "Overdue", "Waiting", "In 5 days", "In 40 days"]
    page = words(programme.client(programme.manager).get(programme.tenant.url("home")))
    coming, past = page.split("Live and upcoming auctions")[1].split("Past auctions")
    assert coming.index("Today") < coming.index("Near") < coming.index("Far") and "Closed" in past


def test_an_applicant_is_given_its_deadline(programme):
    intake, supplier = Intake(programme), programme.supplier("A")
    [task] = [task for task in tasks_for(supplier) if "Part 1" in task.text]
    assert task.due == intake.auction.calendar.closes(1)
    assert "12:00 PM" in words(programme.client(supplier).get(programme.tenant.url("home")))
