"""Subscribing to the calendar, leaving the mailing list, and answers that nobody can review."""

from django.test import Client

from infosite import questions, subscriptions
from tenants.people import memberships
from tests.checking import go_on
from tests.reading import words


def test_one_click_unsubscribes_without_a_redirect(programme):
    subscriptions.subscribe(programme.tenant, "s@example.org")
    url = programme.tenant.url("unsubscribe", programme.tenant.subscribers.get().pk)
    client = Client(enforce_csrf_checks=True)
    assert client.get(url).status_code == 200 and programme.tenant.subscribers.exists()
    for _ in range(2):
        assert client.post(url, {"List-Unsubscribe": "One-Click"}).status_code == 200
    assert not programme.tenant.subscribers.exists()


def test_the_calendar_can_be_subscribed_to(programme):
    page, feed = Client().get(programme.tenant.url("site-calendar")), programme.tenant.url("site-feed")
    assert f'href="webcal://testserver{feed}"' in page.text and f"http://testserver{feed}" in words(page)


def test_an_answer_is_not_sent_to_a_utility_without_people(programme):
    tenant, client = programme.tenant, programme.client(programme.manager)
    questions.ask(tenant, name="Inquirer", email="q@example.org", question="When?")
    question, text = tenant.questions.get(), {"wording": "When?", "answer": "In June."}
    draft, publish = (tenant.url(name, question.pk) for name in ("draft-answer", "publish-answer"))
    assert "sent to the utility" in words(client.post(draft, text, follow=True))
    go_on(client, publish)
    assert tenant.questions.get().published_at is None

    memberships.remove(programme.manager, programme.utility.person.memberships.get())
    assert "Send to the utility" not in words(client.get(draft))
    page = words(client.post(draft, text | {"answer": "In July."}, follow=True))
    assert "no utility user has joined" in page and "Publish without review" in page
    assert "sent to the utility" not in page and "Awaiting utility review" not in page
    assert "has not reviewed this answer" in words(client.post(publish))
    go_on(client, publish)
    assert tenant.questions.get().published_answer == "In July."
