"""The demo's auctions at each stage, and its information site."""

from datetime import date, datetime, timedelta

import time_machine
from django.utils import timezone

from formats.dates import month_start
from infosite import publishing, questions
from infosite.models import Document
from qualification import accounts, applying, deciding, instrument_changes
from qualification.deficiencies import send_deficiency_notice
from tenants.business_days import BusinessDays
from tickdown.demo import applicants, cast
from tickdown.demo.deliveries import in_delivery
from tickdown.demo.story import Story


def create_history() -> None:
    tenant, now = cast.actor("manager").tenant, timezone.now()
    today, days = now.astimezone(tenant.zone).date(), BusinessDays.of(tenant)
    with time_machine.travel(now, tick=False) as traveller:
        in_delivery(traveller, today)
        _just_closed(traveller, now)
        _taking_part_2(traveller, now, days.add(today, 10))
        _taking_part_1(traveller, now, days.add(today, 22))
        _information_site()


def _just_closed(traveller: time_machine.Traveller, now: datetime) -> None:
    start = (now - timedelta(hours=4)).replace(minute=0, second=0, microsecond=0)
    on = start.astimezone(cast.actor("manager").tenant.zone).date()
    story = Story(traveller, on, month_start(on, 3))
    story.play(start)


def _taking_part_2(traveller: time_machine.Traveller, now: datetime, on: date) -> None:
    story = Story(traveller, on, month_start(now.date(), 15))
    story.qualify_all()
    refused = story.part1(cast.OUTSIDER, pjm="will-be")
    deciding.decide(
        story.manager, refused, accept=False, reason="Its PJM membership cannot be in place by delivery."
    )
    story.send(1)
    traveller.move_to(now - timedelta(hours=2))
    applicants.accept(story.manager, story.part2(cast.RIVALS[0]))
    tie = {
        "associates": [str(cast.company(cast.RIVALS[3]).pk)],
        "associates_how": "We have the same parent company.",
    }
    applicants.receive_security(story.manager, story.part2(cast.RIVALS[1], submit=True, **tie))
    send_deficiency_notice(
        story.manager, story.part2(cast.RIVALS[2]), {"security": "The original letter has not arrived."}
    )
    story.part2(cast.RIVALS[3], submit=False)


def _taking_part_1(traveller: time_machine.Traveller, now: datetime, on: date) -> None:
    story = Story(traveller, on, month_start(now.date(), 21))
    traveller.move_to(now - timedelta(hours=1))
    story.part1(cast.RIVALS[3])
    send_deficiency_notice(
        story.manager, story.part1(cast.RIVALS[1]), {"credit": "The statements are not audited."}
    )
    applying.decline(cast.actor(cast.key_of(cast.RIVALS[4])), story.auction)
    wording = "Allow a demand for payment to be presented by secure email."
    instrument_changes.propose(
        cast.actor(cast.key_of(cast.RIVALS[1])),
        story.auction,
        kind="pre-bid-letter",
        wording=wording,
        redline=None,
    )


def _information_site() -> None:
    manager = cast.actor("manager")
    tenant = manager.tenant
    about = (
        "Exampleton Power, a made-up utility, buys the electricity for its default-service "
        "customers in these auctions."
    )
    publishing.save_text(manager, about=about, contact="Max Manager, 555-0102, manager@demo.example")
    for title, category, notes in (
        ("Bidding rules", "rules", ("", "Clarifies the load cap")),
        ("Hourly load", "data", ("Three years",)),
    ):
        document = Document(tenant=tenant, title=title, category=category)
        for note in notes:
            publishing.add_version(manager, document, applicants.sample_file(manager, title), note)
    for asked in ("Can security be posted in cash?", "Will there be a mock auction?"):
        questions.ask(tenant, name="Quinn Curious", email="quinn@demo.example", question=asked)
    question = tenant.questions.get(as_asked__contains="cash")
    questions.draft_answer(
        manager, question, wording=question.as_asked, answer="Yes, by wire, or as a letter of credit."
    )
    questions.review_answer(cast.actor("utility"), question, approved=True, comment="")
    questions.publish_answer(manager, question)
    newcomer = [{"name": "Nia Newcomer", "email": "nia@demo.example", "role": "bidder"}]
    accounts.request_account(tenant, company_name="Hypothetical Hydro", phone="555-0199", people=newcomer)
