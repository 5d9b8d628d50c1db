"""Hours, added events, and the figures that follow the announcement, as a manager meets them."""

from datetime import UTC, date, datetime, time
from decimal import Decimal

import icalendar
import pytest
from django.test import Client

from auctions.announcements.figures import announce_figures
from auctions.calendar.events import save_event
from auctions.calendar.scheduling import calendar_of, set_calendar
from auctions.models import Calendar
from auctions.products.editing import save_product
from bidding.start.starting import start_checks
from qualification.applications.questions import sections_of
from qualification.credit.proposal_windows import for_alternates
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.deficiencies import send_deficiency_notice
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.corrections import corrections_in
from tenants.safeguards.proposals import approve, propose
from tenants.safeguards.warnings import collecting, logged_warnings
from tests.applications import RANGE, Intake
from tests.checking import go_on, guards
from tests.programme import product_values
from tests.reading import words

UNRANGED = {"min_price": None, "max_price": None}


def feed(programme):
    return icalendar.Calendar.from_ical(Client().get(programme.tenant.url("site-feed")).content)


def test_ranges_factors_and_the_mw_update_follow_the_announcement(programme):
    products = [product_values(code, 10, None, tranche_mw=Decimal(50), **UNRANGED) for code in ("P1", "P2")]
    intake = Intake(programme, products=products)
    auction, url, manager = intake.auction, intake.run.url, programme.client(programme.manager)
    assert "ranges will be announced by Jul 13, 2027" in programme.tenant.posts.get().body
    intake.qualify(A={})
    with pytest.raises(Refused, match="Part 2 opens once the starting-price ranges are announced"):
        intake.part2("A", 4)
    assert "announce the starting-price ranges" in words(manager.get(programme.tenant.url("home")))
    assert "Announce the starting-price ranges" in words(manager.get(url("applications")))

    with pytest.raises(Refused, match="Announce the ranges first"):
        declare_extraordinary_event(intake.manager, auction, ranges={}, offers_due=auction.date, reason="War")

    ranges = {"min_price_P1": "60", "max_price_P1": "85", "min_price_P2": "85", "max_price_P2": "60"}
    assert "is above the maximum" in words(manager.post(url("announce-ranges"), ranges))
    ranges |= {"min_price_P2": "60", "max_price_P2": "850"}
    assert "seldom outside" in words(manager.post(url("announce-ranges"), ranges))
    ranges["max_price_P2"] = "80"
    assert "P2 $60.00 to $80.00/MWh" in words(manager.post(url("announce-ranges"), ranges))
    assert "$85.00" not in words(Client().get(programme.tenant.url("site-calendar")))
    assert go_on(manager, url("announce-ranges"), ranges).status_code == 302
    assert "$85.00" in words(Client().get(programme.tenant.url("site-calendar")))
    assert "already been announced" in words(manager.post(url("announce-ranges"), ranges, follow=True))
    with pytest.raises(Refused, match="Enter a starting-price range"):
        save_product(intake.manager, auction, products[0] | {"code": "P3"}, reason="One more")
    intake.part2("A", 4)

    api = programme.api(programme.manager, "manage")

    def announce(of, **figures):
        body = {"of": of, "figures": figures}
        return api.post(intake.run.api_url("controls/announce-figures/"), body, "application/json").json()

    factors = {"summer_factor": "1.118", "other_factor": "0.9581"}
    assert "factors for P2 too" in str(announce("factors", P1=factors))
    assert "not P9" in str(announce("mw", P9={"tranche_mw": "1"}))
    assert "not max_price" in str(announce("mw", P1={"max_price": "99"}))
    assert announce("factors", P1=factors, P2=factors) == {"warnings": []}
    assert not [check for check in start_checks(auction) if check.page.startswith("announce-")]
    assert not logged_warnings(programme.tenant, auction.chain)

    intake.go_to("part2_due")
    (late,) = announce("mw", P1={"tranche_mw": "52"})["warnings"]
    assert late["message"] == "The calendar promised the MW update by Jul 16, 2027."
    assert programme.tenant.posts.filter(
        body__contains="P1: 52 MW per tranche (was 50 MW per tranche)"
    ).exists()
    assert not corrections_in(programme.tenant, auction.chain)
    announce_figures(intake.manager, auction, "mw", {"P1": {"tranche_mw": Decimal(51)}}, reason="Mistyped")
    assert [each.reason for each in corrections_in(programme.tenant, auction.chain)] == ["Mistyped"]


def test_part_1_waits_for_ranges_only_where_the_rules_say_so(programme):
    def announced(name, **rules):
        products = [product_values("P1", 10, None, utility=name, **UNRANGED)]
        return Intake(programme, "aep-ohio", products=products, name=name, rules=rules)

    with pytest.raises(Refused, match="announced with the tranche targets"):
        announced("Stored rules", ranges_due="with-the-targets")
    ahead = announced("Ahead of the targets' date")
    with pytest.raises(Refused, match="Part 1 opens once the starting-price ranges"):
        ahead.part1("A")
    with pytest.raises(Refused, match="announced with the tranche targets"):
        announced("On the day")
    announce_figures(ahead.manager, ahead.auction, "ranges", {"P1": RANGE})
    assert ahead.part1("A").status == "submitted"


def test_a_deadline_keeps_the_hour_that_the_manager_gives_it(programme):
    intake = Intake(programme)
    url, manager = intake.run.url("edit-calendar"), programme.client(programme.manager)
    calendar = calendar_of(intake.auction)
    form = {name: getattr(calendar, name) or "" for name in Calendar.titles()} | guards(manager.get(url))
    form |= {"part1_due_hour": "03:00", "part2_due_hour": "12:00", "part2_opens_hour": "09:00"}
    assert "Are AM and PM swapped?" in words(manager.post(url, form))
    assert "Enter the date as well" in words(manager.post(url, form | {"ranges_hour": "10:00"}))
    same_day = {"part2_opens": calendar.part2_due, "part2_opens_hour": "13:00"}
    assert "due after it opens" in words(manager.post(url, form | same_day))
    assert go_on(manager, url, form | {"part1_due_hour": "15:00"}).status_code == 302
    assert programme.tenant.posts.filter(body__contains="Part 1 due, time: was noon; is now 3:00 PM").exists()
    assert "Jul 7, 2027, at 3:00 PM" in words(Client().get(programme.tenant.url("site")))
    starts = {event["summary"].partition(": ")[2]: event.start for event in feed(programme).events}
    assert starts["Part 1 due"] == datetime(2027, 7, 7, 19, tzinfo=UTC)

    intake.go_to("part1_due", hour=14)
    intake.part1("A")
    with collecting() as found:
        set_calendar(intake.manager, intake.auction, {}, hours={"part1_due": None})
    assert [warning.code for warning in found] == ["date-passed"]
    with pytest.raises(Refused, match="closed on Jul 7, 2027, 12:00 PM"):
        intake.part1("B")
    api, dates = programme.api(programme.manager, "manage"), intake.run.api_url("calendar/")
    saved = api.post(dates, {"hours": {"part2_due": "16:30"}}, "application/json").json()
    assert saved["hours"] == {"part2_opens": "09:00", "part2_due": "16:30"}
    intake.go_to("part2_due", hour=16)
    same_day = {
        "ranges": dict.fromkeys(("P1", "P2", "P3"), (Decimal(70), Decimal(95))),
        "offers_due": calendar.part2_due,
    }
    declare_extraordinary_event(intake.manager, intake.auction, reason="War", **same_day)
    assert programme.tenant.posts.filter(body__contains="offers are due on Jul 22, 2027, 4:30 PM").exists()
    assert api.post(dates, {"hours": {"lunch": "13:00"}}, "application/json").status_code == 400


def test_an_added_event_is_public_and_moves_in_the_feed(programme):
    # RFC 5545 asks for at least one component.
    assert [part.name for part in feed(programme).subcomponents] == ["VTIMEZONE"]
    intake = Intake(programme)
    url, manager = intake.run.url, programme.client(programme.manager)
    form = {
        "title": "Session <b>1</b>; all",
        "on": "2027-06-30",
        "hour": "14:00",
        "details": "Room 4\r\nEND:VEVENT",
    }
    assert "has passed" in words(manager.post(url("add-event"), form | {"on": "2026-06-30"}))
    assert go_on(manager, url("add-event"), form).status_code == 302
    assert "already has this event" in words(manager.post(url("add-event"), form))
    assert not corrections_in(programme.tenant, intake.auction.chain)
    page = Client().get(programme.tenant.url("site-calendar"))
    assert b"Session &lt;b&gt;1" in page.content and "Wed, Jun 30, 2027, 2:00 PM" in words(page)

    def in_feed():
        return [event for event in feed(programme).events if "Session" in event["summary"]]

    (first,), event = in_feed(), calendar_of(intake.auction).added.get()
    assert (first.start, first["description"]) == (
        datetime(2027, 6, 30, 18, tzinfo=UTC),
        "Room 4\nEND:VEVENT",
    )

    Tenant.objects.update(second_approval=True)
    with pytest.raises(NeedsApproval) as needs:
        moved = {"title": "Session", "on": date(2027, 7, 1), "hour": time(9), "reason": "Room taken"}
        save_event(intake.manager, intake.auction, event=event, **moved)
    approve(programme.person("second", Role.MANAGER), propose(needs.value))
    Tenant.objects.update(second_approval=False)
    assert [(e["uid"], e.start) for e in in_feed()] == [(first["uid"], datetime(2027, 7, 1, 13, tzinfo=UTC))]
    assert go_on(manager, url("remove-event", event.pk)).status_code == 302
    assert not in_feed() and programme.tenant.posts.filter(body__contains="is now removed").exists()


def test_deadlines_that_the_rules_date_take_an_hour_and_guaranties_are_published(programme):
    intake = Intake(programme, "aep-ohio", targets=[10], on=date(2027, 8, 23))
    auction, url, manager = (
        intake.auction,
        intake.run.url("edit-calendar"),
        programme.client(programme.manager),
    )

    def published():
        (event,) = (e for e in feed(programme).walk("VEVENT") if "Alternate guaranties" in e["summary"])
        return event["dtstart"].dt

    last_day = for_alternates(auction).closes.date()
    assert published() == last_day
    assert "Alternate guaranties due" in words(Client().get(programme.tenant.url("site-calendar")))

    page = manager.get(url)
    typed = {field.name: field.value() or "" for field in page.context["form"]} | guards(page)
    typed = {name: f"{v:%H:%M}" if isinstance(v, time) else v for name, v in typed.items()}
    typed |= {"alternate_guaranties_hour": "15:00", "deficiency_answers_hour": "05:00"}
    assert "Are AM and PM swapped?" in words(manager.post(url, typed))
    hours = {"alternate_guaranties": time(15), "deficiency_answers": time(17)}
    set_calendar(intake.manager, auction, {}, "Office hours", hours=hours)
    due = datetime.combine(last_day, time(15), programme.tenant.zone)
    assert published() == for_alternates(auction).closes == due
    news = programme.tenant.posts.get(title__contains="a change").body
    assert "3:00 PM" in news and "5:00 PM" in news

    application = intake.part1("A")
    intake.go_to("part1_due")
    send_deficiency_notice(intake.manager, application, {sections_of(application)[0].key: "Unsigned"})
    assert application.deficiencies.get().due_at.astimezone(programme.tenant.zone).time() == time(17)
