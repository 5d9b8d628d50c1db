"""What an applicant does: start, save, submit, reopen, decline."""

import hashlib
import json
from typing import Any

from django.db.models import Q

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell_company, tell_role
from formats.values.text import moment
from qualification.applications.answers import MAX_TYPED, ApplicationForm
from qualification.applications.questions import sections_of
from qualification.applications.returning import ASKED_AGAIN, earlier_part1, earlier_part2_answers
from qualification.applications.windows import is_revisable, open_sections, require_revisable, require_window
from qualification.associations.cases import notice_associations
from qualification.models import Application
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role, Upload
from tenants.secrets import spoken_code

MAX_FILES_A_QUESTION = 20


class Incomplete(Refused):
    pass


def _own(change: AuctionChange, part: int) -> Application:
    found = change.auction.applications.filter(company=change.actor.own_company, part=part).first()
    return found or Application(auction=change.auction, company=change.actor.own_company, part=part)


def start(actor: Actor, auction: Auction, part: int, *, confirming: bool = False) -> Application:
    """Starts a draft from the company's earlier answers. With `confirming`, submits it if complete."""
    with changing(actor, auction) as change:
        require_window(change.auction, actor.own_company, part, change.now)
        application = _own(change, part)
        if application.latest or (application.answers and not application.only_sections):
            # Changing its mind after declining keeps the draft.
            if application.status == Application.Status.DECLINED:
                application.status = Application.Status.DRAFT
                application.save()
            return application
        earlier = earlier_part1(change.auction, actor.own_company) if part == 1 else None
        if confirming and not (earlier and earlier.reusable):
            raise Refused("The rulebook does not allow an earlier Part 1 to be used for this auction.")
        asked_again = ASKED_AGAIN.get(change.auction.rules.reuse, [])
        if part == 2:
            part1 = _own(change, 1).submitted
            signer = {name: part1[name] for name in ("signer_name", "signer_title")}
            application.answers = earlier_part2_answers(change.auction, actor.own_company) | signer
        elif earlier and not application.answers:
            application.answers = earlier.answers(asked_again if confirming else [*asked_again, "authority"])
            if earlier.application.auction.rules.pjm_status != change.auction.rules.pjm_status:
                # It answered a different question.
                application.answers.pop("pjm", None)
        application.status, application.only_sections = Application.Status.DRAFT, None
        if confirming:
            application.only_sections = ApplicationForm(application, check=True).faulty_sections()
        application.save()
        change.log("application.started", company=actor.own_company.name, part=part, confirming=confirming)
        if application.only_sections == []:
            _submit(change, application)
        return application


def decline(actor: Actor, auction: Auction) -> None:
    with changing(actor, auction) as change:
        require_window(change.auction, actor.own_company, 1, change.now)
        application = _own(change, 1)
        if application.latest:
            raise Refused("You have already submitted Part 1. To withdraw, do not submit Part 2.")
        application.status = Application.Status.DECLINED
        application.save()
        change.log("application.declined", company=actor.own_company.name)


def reopen(actor: Actor, auction: Auction, part: int) -> None:
    """The latest submission stands until another replaces it, so reopening can cost nothing."""
    with changing(actor, auction) as change:
        application = _own(change, part)
        require_revisable(application, change.now)
        if not application.is_revising:
            application.is_revising = True
            application.save()
            change.log("application.reopened", company=actor.own_company.name, part=part)


def discard_changes(actor: Actor, auction: Auction, part: int) -> None:
    with changing(actor, auction) as change:
        application = _own(change, part)
        if not application.is_revising:
            raise Refused("You have no changes to discard.")
        application.drop_changes()
        application.save()
        change.log("application.changes_discarded", company=actor.own_company.name, part=part)


def _open(change: AuctionChange, application: Application) -> list[str]:
    """Changes that missed the deadline must not come in with the answer to a deficiency notice."""
    sections = open_sections(application, change.now)
    if application.is_revising and not is_revisable(application, change.now):
        kept = {q.name for s in sections_of(application) if s.key in sections for q in s.questions}
        typed = {name: value for name, value in application.answers.items() if name in kept}
        application.drop_changes()
        application.answers |= typed
    return sections


def save_draft(
    actor: Actor,
    auction: Auction,
    part: int,
    typed: dict[str, Any],
    *,
    added: dict[str, list[Upload]] | None = None,
    removed: frozenset[str] = frozenset(),
) -> Application:
    """Saves what was typed in the open sections, without validating it."""
    with changing(actor, auction) as change:
        application = _own(change, part)
        sections = _open(change, application)
        for question in (q for s in sections_of(application) if s.key in sections for q in s.questions):
            name = question.name
            if question.kind == "files":
                kept = [file for file in application.answers.get(name, []) if file["id"] not in removed]
                new = [
                    {"id": str(u.pk), "name": u.name, "sha256": u.sha256} for u in (added or {}).get(name, [])
                ]
                # A file that is attached again takes the place of its copy.
                kept = [file for file in kept if not any(_is_same(file, other) for other in new)]
                if len(kept + new) > MAX_FILES_A_QUESTION:
                    raise Refused(f"“{question.label}” accepts at most {MAX_FILES_A_QUESTION} files.")
                application.answers[name] = kept + new
            elif name in typed:
                application.answers[name] = _storable(typed[name])
        application.save()
        change.log("application.saved", company=actor.own_company.name, part=part)
    return application


def _is_same(file: dict[str, str], other: dict[str, str]) -> bool:
    return (file["name"], file["sha256"]) == (other["name"], other["sha256"])


def _storable(value: Any) -> Any:
    if isinstance(value, list):
        return [_storable(item) for item in value[:200]]
    # Well past the limit that the check names, so that nothing is cut unnoticed.
    return str(value).replace("\0", "")[: 5 * MAX_TYPED]


def submit(actor: Actor, auction: Auction, part: int) -> None:
    with changing(actor, auction) as change:
        application = _own(change, part)
        _open(change, application)
        _submit(change, application)


def _submit(change: AuctionChange, application: Application) -> None:
    form = ApplicationForm(application, check=True)
    if not form.is_valid():
        raise Incomplete("Your draft is saved but not submitted. Fix the errors marked below.")
    submission = application.submissions.create(
        number=application.submissions.count() + 1,
        at=change.now,
        by=change.actor.own_person.name,
        receipt=spoken_code(3),
        answers=application.answers,
        shown=form.as_shown(),
    )
    news = (
        f"{application.company} has submitted Part "
        f"{application.part}{' again' if submission.number > 1 else ''}."
    )
    if application.is_decided:
        news += " The decision that you recorded on its earlier submission no longer applies."
    application.status, application.only_sections = Application.Status.SUBMITTED, None
    application.is_revising, application.eligibility, application.decision_reason = False, None, ""
    application.found_complete_at, application.later_contacts = None, {}
    application.save()
    # A new offer that was missed is made good by a later notice that reopened the offer.
    unanswered = application.deficiencies.filter(answered_at=None)
    answered = Q(due_at__gt=change.now)
    if unanswered.filter(answered, section="offer").exists():
        answered |= Q(after_event=True)
    unanswered.filter(answered).update(answered_at=change.now)
    digest = hashlib.sha256(
        json.dumps([submission.receipt, submission.shown], sort_keys=True).encode()
    ).hexdigest()
    part, company = application.part, application.company
    change.log(
        "application.submitted", company=company.name, part=part, number=submission.number, sha256=digest
    )
    body = (
        f"We received your Part {part} application on "
        f"{moment(change.now, change.actor.tenant.zone, seconds=True)}. The receipt number is "
        f"{submission.receipt}."
    )
    tell_company(change, company, f"Part {part} received", body, page="applications")
    tell_role(
        change,
        Role.MANAGER,
        f"a Part {part} application to review",
        news,
        page="applications",
    )
    notice_associations(change, application)
