from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from auctions.calendar.scheduling import save_calendar
from qualification.applications import applying
from qualification.applications.reminders import send_reminders
from qualification.applications.returning import earlier_part1
from qualification.applications.windows import time_to_answer
from qualification.credit import instrument_changes
from qualification.models import Submission
from qualification.registration import sanctions
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.deciding import decide
from qualification.reviewing.deficiencies import send_deficiency_notice
from qualification.reviewing.sending import send_decisions
from tenants.errors import Refused
from tests.applications import Intake
from tests.reading import text_in, words
from tickdown.demo.applicants import accept

EASTERN = ZoneInfo("America/New_York")


def test_the_window_closes_at_noon_in_the_tenants_zone(programme):
    intake = Intake(programme)
    noon = datetime.combine(intake.dates["part1_due"], datetime.min.time(), UTC) + timedelta(hours=16)
    programme.wait(noon - timedelta(microseconds=1))
    intake.part1("A")
    programme.wait(noon)
    with pytest.raises(Refused, match="closed on Jul 7, 2027, 12:00 PM EDT"):
        intake.part1("B")


@pytest.mark.parametrize(
    ("sent", "about_security", "due"),
    [
        ("2027-05-20T09:00-04:00", False, "2027-05-27T12:00-04:00"),
        ("2027-05-28T16:00-04:00", False, "2027-06-01T18:00-04:00"),
        ("2027-05-28T16:00-04:00", True, "2027-06-02T18:00-04:00"),
        ("2027-11-05T23:30-04:00", False, "2027-11-08T18:00-05:00"),
        ("2027-11-06T10:00-04:00", False, "2027-11-09T18:00-05:00"),
    ],
    ids=["before the due date", "over Memorial Day", "security", "over a clock change", "sent on a Saturday"],
)
def test_the_time_to_answer(programme, sent, about_security, due):
    closes = datetime(2027, 5, 27, 12, tzinfo=EASTERN)
    answer_by = time_to_answer(
        programme.tenant, datetime.fromisoformat(sent).astimezone(UTC), closes, about_security=about_security
    )
    assert answer_by == datetime.fromisoformat(due)


def test_a_deficiency_reopens_just_its_items_for_just_its_time(programme):
    intake, a = Intake(programme), programme.supplier("A")
    application = intake.part1("A")
    with pytest.raises(Refused, match="cannot be changed"):
        applying.save_draft(a, intake.auction, 1, {"pjm_name": "X"})
    intake.go_to("part1_due", 15)
    send_deficiency_notice(intake.manager, application, {"pjm": "Wrong name"})
    with pytest.raises(Refused, match="still has time"):
        decide(intake.manager, application, accept=False, reason="No")
    applying.save_draft(a, intake.auction, 1, {"pjm_name": "RIGHT", "rating_sp": "AAA"})
    applying.submit(a, intake.auction, 1)
    first, second = (submission.answers for submission in application.submissions.all())
    assert second == first | {"pjm_name": "RIGHT"}
    send_deficiency_notice(intake.manager, application, {"pjm": "Again"})
    programme.wait(application.deficiencies.last().due_at)
    with pytest.raises(Refused, match="has passed"):
        applying.submit(a, intake.auction, 1)
    with pytest.raises(IntegrityError), transaction.atomic():
        Submission.unscoped.update(answers={})


def test_a_draft_keeps_wrong_typing_and_survives_a_refused_file(programme):
    intake, client = Intake(programme), programme.client(programme.supplier("A"))
    client.post(intake.run.url("start-part1"))
    files = [SimpleUploadedFile("good.pdf", b"%PDF-1.7 x"), SimpleUploadedFile("bad.pdf", b"<script>")]
    page = client.post(
        intake.run.url("part1"), {"delegate_email": "not yet", "statements": files, "submit": ""}, follow=True
    )
    assert "bad.pdf is not a valid PDF file" in words(page) and b'value="not yet"' in page.content
    (kept,) = intake.application("A", 1).answers["statements"]
    download = client.get(intake.run.url("application-document", kept["id"]))
    assert (download.getvalue(), download["Content-Disposition"]) == (
        b"%PDF-1.7 x",
        'attachment; filename="good.pdf"',
    )
    assert (
        programme.client(programme.manager)
        .get(intake.run.url("application-document", kept["id"]))
        .status_code
        == 404
    )


def test_cannot_certify_asks_for_an_explanation(programme):
    intake = Intake(programme)
    name = next(name for name in intake.part1("B").answers if name.startswith("certify_"))
    with pytest.raises(applying.Incomplete):
        intake.part1("A", **{name: "cannot"})
    application = intake.part1("A", **{name: "cannot", f"{name}_why": "Our board meets in July."})
    printed = programme.client(programme.manager).get(
        intake.run.url("printed-application", application.pk, 1)
    )
    assert "Our board meets in July." in text_in(printed.content)


def test_decisions_stay_with_the_manager_until_they_go_out_together(programme):
    intake, client = Intake(programme), programme.client(programme.supplier("A"))
    accept(intake.manager, intake.part1("A"))
    accept(intake.manager, intake.part1("B"))
    decide(intake.manager, intake.part1("C"), accept=False, reason="No standing")
    with pytest.raises(Refused, match="Others may still apply"):
        send_decisions(intake.manager, intake.auction, 1)
    assert "Under review" in words(client.get(intake.run.url("applications")))
    intake.send(1)
    told, refused = (
        text_in(
            programme.client(programme.supplier(key))
            .get(intake.run.url("decision-notice", intake.application(key, 1).pk))
            .content
        )
        for key in "AC"
    )
    assert "Supplier B" in told and "Supplier C" not in told
    assert "No standing" in refused and "Supplier B" not in refused
    with pytest.raises(Refused, match="only to Qualified Bidders"):
        intake.part2("C", 1)
    intake.register(A=5, B=7)
    assert "Total initial eligibility is 12 tranches" in words(client.get(intake.run.url("applications")))


@pytest.mark.parametrize(
    ("preset", "then", "now", "reusable", "asked"),
    [
        ("firstenergy-ohio", date(2027, 8, 2), date(2028, 1, 24), True, None),
        ("firstenergy-ohio", date(2028, 1, 24), date(2028, 8, 1), False, None),
        ("firstenergy-pa-2013", date(2027, 8, 2), date(2027, 9, 1), True, None),
        ("firstenergy-pa-2013", date(2027, 8, 2), date(2027, 11, 1), False, None),
        ("firstenergy-pa-2019", date(2027, 8, 2), date(2027, 11, 1), True, ["credit"]),
        ("firstenergy-pa-2019", date(2027, 8, 2), date(2028, 1, 24), False, None),
        ("dayton", date(2027, 8, 2), date(2028, 7, 3), True, ["credit"]),
        ("aep-ohio", date(2027, 8, 2), date(2029, 8, 1), True, ["credit", "certifications", "authority"]),
    ],
)
def test_an_earlier_part_1_is_reused_as_the_rulebook_allows(programme, preset, then, now, reusable, asked):
    first = Intake(programme, preset, targets=[10], on=then)
    first.qualify(A={})
    auction, a = Intake(programme, preset, targets=[10], on=now).auction, programme.supplier("A")
    assert earlier_part1(auction, a.company).reusable is reusable
    application = applying.start(a, auction, 1, confirming=reusable)
    assert (application.only_sections, "statements" in application.answers) == (asked, reusable)
    assert application.answers["address"]
    assert application.status == ("submitted" if reusable and not asked else "draft")


def test_an_accepted_change_is_open_to_all_without_its_proposer(programme):
    intake = Intake(programme)
    for wording in ("Allow email", "Waive everything"):
        instrument_changes.propose(
            programme.supplier("A"), intake.auction, kind="guaranty", wording=wording, redline=None
        )
        instrument_changes.decide_on(
            programme.utility,
            intake.auction.instrument_changes.get(wording=wording),
            accepted="email" in wording,
            comment="",
        )
    page = words(programme.client(programme.supplier("B")).get(intake.run.url("applications")))
    assert "Allow email" in page and "Waive" not in page and "Supplier A" not in page


def test_an_extraordinary_event_asks_for_new_offers(programme):
    intake, a = Intake(programme, targets=[10]), programme.supplier("A")
    intake.qualify(A={})
    intake.register(A=4)
    ranges = {"P1": (Decimal(90), Decimal(120))}
    declare_extraordinary_event(
        intake.manager,
        intake.auction,
        ranges=ranges,
        offers_due=date(2027, 7, 30),
        reason="A pipeline failed.",
    )
    assert (intake.auction.bidders.count(), intake.auction.products.get().starting_price) == (0, None)
    applying.save_draft(a, intake.auction, 2, {"at_min_P1": "1", "at_max_P1": "2"})
    applying.submit(a, intake.auction, 2)
    assert "P1 at $120.00" in str(intake.application("A", 2).latest.shown)
    decide(intake.manager, intake.application("A", 2), accept=True)
    intake.go_to("auction")
    send_decisions(intake.manager, intake.auction, 2)
    assert intake.run.bidder("A").eligibility == 2


def test_debarment_keeps_a_company_out_until_it_ends(programme):
    intake, company = Intake(programme), programme.supplier("A").company
    sanctions.impose(
        programme.utility,
        intake.auction,
        company,
        kind="debarment",
        reason="Collusion",
        until=date(2027, 12, 31),
    )
    with pytest.raises(Refused, match="Collusion"):
        Intake(programme, on=date(2027, 11, 1)).part1("A")
    assert Intake(programme, on=date(2028, 2, 1)).part1("A").latest


def test_a_request_for_information_and_a_status_report_reach_the_manager(programme):
    intake = Intake(programme)
    manager, client = programme.client(programme.manager), programme.client(programme.supplier("A"))
    manager.post(
        intake.run.url("enquire", intake.part1("A").pk),
        {"question": "Who owns you?", "due_at": "2027-07-20T18:00"},
    )
    client.post(intake.run.url("answer-enquiry", intake.auction.enquiries.get().pk), {"answer": "Parent Co."})
    client.post(intake.run.url("report-status"), {"answer": "We were downgraded."})
    page = words(manager.get(intake.run.url("applications")))
    assert "Parent Co." in page and "We were downgraded." in page


def test_a_reminder_goes_once_to_those_who_have_not_applied(programme):
    intake = Intake(programme)
    intake.part1("A")
    late = programme.supplier("B").person
    send_reminders()
    intake.go_to("part1_due", 8)
    send_reminders()
    send_reminders()
    assert [
        p.notices.filter(subject__endswith="Part 1 is due soon").count()
        for p in (programme.supplier("A").person, late)
    ] == [0, 1]


def test_a_reviewer_sees_what_a_resubmission_changed_and_what_is_not_certified(programme):
    intake, a = Intake(programme), programme.supplier("A")
    name = next(name for name in intake.part1("B").answers if name.startswith("certify_"))
    application = intake.part1("A", **{name: "cannot", f"{name}_why": "Not yet."})
    send_deficiency_notice(intake.manager, application, {"pjm": "Wrong name", "contacts": "Check these"})
    applying.save_draft(a, intake.auction, 1, {"pjm_name": "RIGHT"})
    applying.submit(a, intake.auction, 1)
    manager = programme.client(programme.manager)
    page = words(manager.get(intake.run.url("application", application.pk)))
    assert "Changed: Standing with PJM . Answers" in page and "RIGHT Changed Was: SUPPLI" in page
    assert "The applicant cannot certify" in words(manager.get(intake.run.url("decide", application.pk)))


def test_the_utility_sees_no_totals_while_offers_are_coming_in(programme):
    intake, utility = Intake(programme), programme.client(programme.utility)
    intake.qualify(A={})
    intake.part2("A", 7)
    assert "Indicative offers" not in words(utility.get(intake.run.url("applications")))
    intake.go_to("part2_due", 12)
    assert "Indicative offers" in words(utility.get(intake.run.url("applications")))


def test_a_later_due_date_gives_a_deficiency_more_time_too(programme):
    intake = Intake(programme)
    application = intake.part1("A")
    send_deficiency_notice(intake.manager, application, {"pjm": "Wrong name"})
    save_calendar(intake.manager, intake.auction, {"part1_due": date(2027, 7, 12)}, "More time")
    assert application.deficiencies.get().due_at == datetime(2027, 7, 12, 12, tzinfo=EASTERN)
