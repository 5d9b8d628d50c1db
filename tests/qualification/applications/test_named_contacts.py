"""Named contacts hear of notices and may call the help desk; all destroy the lists afterwards."""

from datetime import date, datetime, time

import pytest

from auctions.calendar.list_deadline import destroy_by
from bidding.start.starting import start_auction
from formats.values.text import day
from qualification.applications import applying
from qualification.applications.reminders import send_reminders
from qualification.contacts.named import ANSWERS
from settlement.models import Review
from tenants.models import Mail
from tenants.now import now
from tests.applications import Intake
from tests.reading import field_value, words

NAMED = {"delegate_email": "Dee@a.example", "nominees": "Nan Ominee <nan@a.example>"}


def subjects(address):
    return [mail.subject.rpartition(": ")[2] for mail in Mail.objects.filter(to=address)]


def test_named_contacts_are_mailed_and_can_be_allowed_to_bid(programme):
    intake, a = Intake(programme, rules={"most_nominees": 1}), programme.supplier("A")
    url, own, desk = intake.run.url, programme.client(a), programme.client(programme.desk)
    for wrong in ("Nan Ominee", "nan@a.example", "Nan nan@", "Nan nan@a.example\nNed ned@a.example"):
        with pytest.raises(applying.Incomplete):
            intake.part1("A", nominees=wrong)
    intake.qualify(A=NAMED, B={})
    for address in ("dee@a.example", "nan@a.example"):
        assert sorted(subjects(address)) == ["Part 1 decision", "Part 1 received"]
    assert subjects(a.person.email).count("Part 1 decision") == 1
    assert not any("Qualified" in mail.body for mail in Mail.objects.filter(to="nan@a.example"))
    intake.register(A=20, B=20)
    start_auction(intake.manager, intake.auction)

    check = url("check-caller", intake.run.bidder("A").pk)
    call = {"channel": "phone", "caller": "nan@a.example", "passphrase": "Blue Heron"}
    assert "Dee Legate (delegate) Nan Ominee (nominee)" in words(desk.get(check))
    assert "has not been given a phone passphrase" in words(desk.post(check, call))
    passphrase = f"{url('contact-passphrase')}?for=nan@a.example"
    own.post(passphrase, {"passphrase": "blue heron"})
    assert "passphrase is incorrect" in words(desk.post(check, call | {"passphrase": "grey heron"}))
    bidding = desk.post(check, call).url
    reviewed = desk.post(bidding, {"round": 1, "tranches_P1": 10, "tranches_P2": 10, "tranches_P3": 0})
    desk.post(bidding, {"reviewed": field_value(reviewed, "reviewed")})
    assert intake.run.round.bids.get().by == "Nan Ominee"
    own.post(passphrase, {"withdraw": ""})
    assert desk.get(bidding).status_code == 404

    own.post(passphrase, {"passphrase": "blue heron"})
    said, mailed = intake.application("A", 1).submitted, subjects("nan@a.example")
    own.post(
        url("named-contacts"), {name: said[name] for name in ANSWERS} | {"nominees": "Ned, ned@a.example"}
    )
    assert (subjects("nan@a.example"), subjects("ned@a.example")) == (mailed, ["your named contacts"])
    assert "Nan Ominee" not in words(desk.get(check)) and not a.company.contact_passphrases.exists()

    reviewed = programme.client(intake.manager).get(url("application", intake.application("A", 1).pk))
    assert "Ned, nominee" in words(reviewed)

    as_stored = {"contacts_get_notices": False, "contacts_may_bid": False}
    Intake(programme, rules=as_stored).part1("C", delegate_email="old@c.example", nominees="Anyone")
    assert subjects("old@c.example") == []


@pytest.mark.parametrize(
    ("preset", "deadline", "reminded"),
    [("dayton", date(2027, 8, 9), "A"), ("aep-ohio", date(2027, 8, 11), "AC")],
)
def test_the_lists_are_destroyed_within_five_business_days(programme, preset, deadline, reminded):
    intake = Intake(programme, preset, targets=[10])
    auction, url = intake.auction, intake.run.url
    intake.qualify(A={}, B={}, C={})
    intake.register(A=5, B=5)
    intake.go_to("auction")
    auction.status, auction.ended_at = "closed", now()
    auction.save(update_fields=["status", "ended_at"])
    review = Review.unscoped.create(auction=auction, window_ends_at=now())
    assert (destroy_by(auction) is None) == (preset == "aep-ohio")
    programme.wait(days=2)
    review.decided_at = now()
    review.save()
    assert destroy_by(auction) == deadline

    def told(start):
        send_reminders()
        notices = {key: actor.person.notices for key, actor in programme.suppliers.items()}
        return "".join(key * mine.filter(subject__contains=start).count() for key, mine in notices.items())

    assert told(": destroy") == told(": destroy") == "".join(sorted(reminded + "B"))
    programme.client(programme.supplier("B")).post(url("lists-destroyed"))
    assert told("reminder to") == ""
    programme.wait(datetime.combine(deadline, time(23), programme.tenant.zone))
    assert told("reminder to") == reminded
    own = programme.client(programme.supplier("A"))
    assert "Supplier B" in words(own.get(url("applications")))
    home = programme.tenant.url("home")
    assert Mail.objects.filter(subject__endswith=f"reminder to destroy lists by {day(deadline)}").exists()
    programme.wait(hours=1)
    assert "destroy the confidential lists." in words(own.get(home))
    assert "destroy the confidential" not in words(programme.client(programme.supplier("B")).get(home))
    assert "no longer shown" in words(own.get(url("bidders")))
    page = words(own.get(url("applications")))
    assert "Total initial" not in page and ("Supplier B" in page) == (preset == "dayton")
    manager = words(programme.client(intake.manager).get(url("applications")))
    assert "Supplier A Not confirmed Supplier B Confirmed on Aug 4" in manager
