import re
from datetime import UTC, datetime

import icalendar
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from infosite import publishing
from infosite.models import Document, Post, Question
from tenants.files import uploads
from tenants.models import Mail
from tests.applications import Intake
from tests.reading import words


def test_a_question_reaches_the_faq_without_its_asker_after_the_utilitys_review(programme):
    url, manager, utility = (
        programme.tenant.url,
        programme.client(programme.manager),
        programme.client(programme.utility),
    )
    Client().post(
        url("site-contact"),
        {"name": "Quinn Curious", "email": "q@acme.example", "question": "May Acme post cash?"},
    )
    question = programme.tenant.questions.get().pk
    assert utility.get(url("review-answer", question)).status_code == 404
    assert "identifies the person who asked" in words(
        manager.post(url("draft-answer", question), {"wording": "Quinn Curious asks", "answer": "Yes."})
    )
    manager.post(url("draft-answer", question), {"wording": "May a bidder post cash?", "answer": "Yes."})
    manager.post(url("publish-answer", question))
    assert "cash" not in words(Client().get(url("site-questions")))
    assert "acme" not in words(utility.get(url("review-answer", question))).lower()
    utility.post(url("review-answer", question), {"approved": "yes"})
    manager.post(url("publish-answer", question))
    assert "May a bidder post cash? Yes." in words(Client().get(url("site-questions")))
    assert Mail.objects.filter(to="q@acme.example").count() == 1
    manager.post(url("draft-answer", question), {"wording": "May a bidder post cash?", "answer": "No."})
    assert "May a bidder post cash? Yes." in words(Client().get(url("site-questions")))


def test_only_confirmed_subscribers_get_updates_one_by_one_until_they_leave(programme):
    url, manager, visitor = programme.tenant.url, programme.client(programme.manager), Client()
    for address in ("a@x.example", "b@x.example", "c@x.example", "C@x.example"):
        visitor.post(url("subscribe"), {"email": address})
    links = [re.search(r"/t/\S+", mail.body)[0] for mail in Mail.objects.order_by("id")]
    visitor.post(links[0]), visitor.post(links[1]), visitor.get(links[2])

    def recipients(title):
        manager.post(url("new-post"), {"title": title, "body": "News"})
        return list(Mail.objects.filter(subject__endswith=title).order_by("to"))

    first = recipients("First")
    assert (len(links), [mail.to for mail in first]) == (3, ["a@x.example", "b@x.example"])
    Client(enforce_csrf_checks=True).post(re.search(r"/t/[^>]+", first[0].headers["List-Unsubscribe"])[0])
    assert [mail.to for mail in recipients("Second")] == ["b@x.example"]


def test_every_version_of_a_document_stays_downloadable(programme):
    url, manager = programme.tenant.url, programme.client(programme.manager)
    manager.post(
        url("new-document"),
        {"title": "Load", "category": "data", "file": SimpleUploadedFile("load.csv", b"one")},
    )
    document = programme.tenant.documents.get().pk
    assert "not one of the accepted file types" in words(
        manager.post(url("new-version", document), {"file": SimpleUploadedFile("load.html", b"<p>")})
    )
    manager.post(url("new-version", document), {"file": SimpleUploadedFile("load.csv", b"two")})
    assert [Client().get(url("site-document", document, number)).getvalue() for number in (1, 2)] == [
        b"one",
        b"two",
    ]


def test_the_feed_has_announced_auctions_only(programme):
    programme.auction(start=False, name="Unannounced")
    Intake(programme, name="August; one, two")
    events = icalendar.Calendar.from_ical(Client().get(programme.tenant.url("site-feed")).content).events
    assert {str(event["summary"]).partition(":")[0] for event in events} == {"August; one, two"}
    assert next(e.start for e in events if e["summary"].endswith("Part 1 due")) == datetime(
        2027, 7, 7, 16, tzinfo=UTC
    )


def test_public_forms_are_rate_limited(programme):
    answers = [
        Client().post(programme.tenant.url("subscribe"), {"email": f"{n}@x.example"}).status_code
        for n in range(31)
    ]
    assert answers == [302] * 30 + [400]


def test_what_is_taken_down_leaves_the_site_and_is_kept(programme):
    tenant, manager, visitor = programme.tenant, programme.client(programme.manager), Client()
    publishing.save_post(programme.manager, None, title="Wrong news", body="Oops")
    upload = uploads.store(programme.manager, SimpleUploadedFile("rules.pdf", b"%PDF-1.4"))
    document = Document(tenant=tenant, title="Wrong rules", category="rules")
    publishing.add_version(programme.manager, document, upload, "")
    visitor.post(tenant.url("site-contact"), {"name": "Q", "email": "q@acme.example", "question": "Wrong?"})
    download = tenant.url("site-document", document.pk, 1)
    assert visitor.head(download).status_code == 200

    manager.post(tenant.url("take-down-post", tenant.posts.get().pk))
    manager.post(tenant.url("take-down-document", document.pk))
    manager.post(tenant.url("discard-question", tenant.questions.get().pk))
    assert visitor.head(download).status_code == 404
    for page in ("site", "site-documents", "site-editor"):
        assert "Wrong" not in words(programme.client(programme.manager).get(tenant.url(page)))
    for model in (Post, Document, Question):
        assert model.ever_under(tenant=tenant).get().withdrawn_at and not model.of(tenant)
