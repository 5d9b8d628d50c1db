import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tenants.errors import Refused
from tenants.models import Mail, Role
from tenants.people import memberships
from tests.programme import PASSWORD, case
from tests.reading import field_value, words


@pytest.fixture
def run(programme):
    run = programme.auction()
    memberships.set_passphrase(programme.supplier("A"), "Blue Heron")
    return run


def call(programme, run, passphrase, caller=None):
    member = (caller or programme.supplier("A")).person.memberships.get()
    client = programme.client(programme.desk)
    fields = {"channel": "fax", "caller": member.pk, "passphrase": passphrase}
    return client, client.post(run.url("check-caller", run.bidder("A").pk), fields)


def test_a_backup_bid_takes_the_three_steps_and_reaches_the_bidder(programme, run):
    client, checked = call(programme, run, "blue heron!")
    assert "above your eligibility" in words(
        client.post(checked.url, {"round": 1, "tranches_P1": 9, "tranches_P2": 9})
    )
    reviewed = client.post(checked.url, {"round": 1, "tranches_P1": 7, "tranches_P2": 5})
    done = client.post(checked.url, {"reviewed": field_value(reviewed, "reviewed")}, follow=True)
    bid = run.round.bids.get()
    assert (bid.channel, bid.by, bid.operator) == ("fax", "A Person", "desk@north.example")
    assert bid.confirmation in words(done)
    assert bid.confirmation in programme.supplier("A").person.notices.get(subject__contains="backup").body
    assert not Mail.objects.filter(body__contains=bid.confirmation).exists()


def test_the_caller_must_be_authorised_and_know_the_passphrase(programme, run):
    viewer = programme.person("viewer", Role.VIEWER, programme.supplier("A").company)
    assert "caller" in call(programme, run, "Blue Heron", viewer)[1].context["form"].errors
    for _ in range(5):
        assert "passphrase is incorrect" in words(call(programme, run, PASSWORD)[1])
    client, locked = call(programme, run, "Blue Heron")
    assert "Five incorrect passphrases" in words(locked)
    assert client.get(run.url("backup-bid", run.bidder("A").pk)).url == run.url(
        "check-caller", run.bidder("A").pk
    )
    with pytest.raises(Refused, match="your password"):
        memberships.set_passphrase(programme.supplier("A"), PASSWORD)


def test_a_check_holds_for_one_round(programme, run):
    client, checked = call(programme, run, "Blue Heron")
    run.play(A={"P1": 10}, B={"P1": 10})
    assert client.get(checked.url).status_code == 302


def test_the_thread_goes_both_ways_as_text(programme, run):
    bidder, desk = programme.client(programme.supplier("A")), programme.client(programme.desk)
    bidder.post(run.url("thread"), {"text": "<b>Help</b>"})
    assert "Waiting for a reply" in words(desk.get(run.url("desk")))
    assert (
        b"&lt;b&gt;Help"
        in desk.post(run.url("desk-thread", run.bidder("A").pk), {"text": "On our way"}, follow=True).content
    )
    assert "On our way" in words(bidder.get(run.url("thread")))


@pytest.mark.parametrize(
    "pasted", ["P1\t7\nP2\t5", "p2 5\r\np1 7", "Product;Tranches\nP1;7,0\nP2;5\n;\nTotal;12"]
)
def test_pasted_cells_fill_the_form_and_record_nothing(programme, run, pasted):
    page = programme.client(programme.supplier("A")).post(run.url("bid-from-sheet"), {"pasted": pasted})
    assert (field_value(page, "tranches_P1"), field_value(page, "tranches_P2")) == ("7", "5")
    assert not run.round.bids.exists()


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        ("P1\t7", "no row for P2"),
        ("P1\t7\nP9\t1", "Row 2: this auction has no product 'P9'"),
        ("P1\t1.5\nP2\t1", "must be a whole number"),
        ("P1\t1\nP1\t2", "more than once"),
        ("P1\tx\nP2\t1", "'x' is not a number"),
    ],
)
def test_a_faulty_sheet_names_the_cause(programme, run, pasted, cause):
    assert cause in words(
        programme.client(programme.supplier("A")).post(run.url("bid-from-sheet"), {"pasted": pasted})
    )


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_sealed_rounds_template_reads_back(programme, kind):
    run = programme.auction_of(case("printed-sealed-bid"))
    run.play(A={"P1": 34}, B={"P1": 55}, C={"P1": 21}, D={"P1": 0})
    run.play(A={"P1": 0}, B={"P1": 55}, C={"P1": 20})
    client = programme.client(programme.supplier("A"))
    template = SimpleUploadedFile(f"bid.{kind}", client.get(run.url(f"bid-template-{kind}")).content)
    page = client.post(run.url("bid-from-sheet"), {"file": template})
    assert (field_value(page, "count_0"), float(field_value(page, "price_0"))) == ("34", 75)
