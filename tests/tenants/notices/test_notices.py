from datetime import timedelta
from email import message_from_bytes, policy

import pytest

from auctions.changes import changing
from auctions.notices import tell_bidders
from tenants.models import Mail, Notice
from tenants.notices.mail import send_due
from tenants.notices.subjects import MAX_SUBJECT, short_subject
from tenants.now import now
from tests.reading import words

LONG = "Default Service Program VII, residential and small commercial full requirements, October 2027"


@pytest.mark.parametrize(
    ("subject", "kept"),
    [
        ("October: Part 2 decision", ["October: Part 2 decision"]),
        (f"{LONG}: Part 2 decision", ["Default Service", "October 2027: Part 2 decision"]),
        (f"MOCK: {LONG}: a round needs your attention", ["MOCK:", "2027: a round needs your attention"]),
        (f"Your invitation to {LONG}", ["Your invitation to"]),
        (f"{LONG}, version 12", ["Default Service", "version 12"]),
        ("x" * 120 + ": " + "y" * 120, ["x…x", "y…y"]),
    ],
)
def test_a_subject_is_short_and_keeps_what_matters(subject, kept):
    short = short_subject(subject)
    assert len(short) <= MAX_SUBJECT and all(part in short for part in kept), short


def test_mail_names_the_tenant_as_its_sender_and_the_whole_auction_in_its_body(programme, mailoutbox):
    name = 'Énergie "North", Light & Power <Default Service>'
    run = programme.auction(start=False, name=LONG)
    Mail.objects.all().delete()
    programme.manager.tenant.name = name
    with changing(programme.manager, run.auction) as change:
        tell_bidders(change, "starting prices", "Secret")
    send_due()
    sent = message_from_bytes(mailoutbox[-1].message().as_bytes(), policy=policy.default)
    assert [sender.display_name for sender in sent["From"].addresses] == [name]
    assert sent["Subject"].endswith("2027: starting prices") and len(sent["Subject"]) <= MAX_SUBJECT
    assert LONG in mailoutbox[-1].body


def test_notices_are_searched_filtered_sorted_and_downloaded_across_pages(programme):
    Notice.unscoped.bulk_create(
        Notice(
            tenant=programme.tenant,
            person=programme.manager.person,
            at=now() + timedelta(minutes=number),
            subject=f"=Notice {number}.",
            body="Even" if number % 2 == 0 else "Odd",
            read=number < 4,
        )
        for number in range(120)
    )
    client, url = programme.client(programme.manager), programme.tenant.url("notices")
    wanted = {"search": "even notice", "show": "unread", "order": "oldest"}
    page = client.get(url, wanted)
    assert page.context["page"][0].subject == "=Notice 4." and "58 notices" in words(page)
    assert "order=oldest&amp;page=2" in page.text
    lines = client.get(url, wanted | {"download": "csv"}).text.splitlines()
    assert len(lines) == 59 and "'=Notice 118." in lines[-1]
    assert "No notices match" in words(client.get(url, {"search": "absent"}))
