"""A new entry that supersedes an old one.

A service makes its change under the lock, and then calls `correct`. On a page, that undoes the change until
its person has seen what follows and given a reason; so what is shown first is what the change really does.
"""

from collections.abc import Iterable

from django.db.models import Model, QuerySet

from tenants.actors import Actor
from tenants.changes import Change
from tenants.errors import Refused
from tenants.models import Person, Role, Tenant
from tenants.notices.sending import notify
from tenants.safeguards.approvals import check_approval, present_approval, require_approval
from tenants.safeguards.intents import Intent
from tenants.safeguards.models import Correction
from tenants.safeguards.warnings import present_listener


class Unchecked(Exception):
    """Undoes a correction that its person has not yet confirmed as it now stands."""

    def __init__(self, intent: Intent) -> None:
        super().__init__(intent.title)
        self.intent = intent


def will_have_reason(reason: str) -> bool:
    """A page asks for one, and a proposal keeps the one that was given."""
    return bool(reason or present_listener().consent or present_approval())


def show_first(intent: Intent) -> None:
    """On a page, stops until its person has seen this. A step that corrects nothing needs no reason."""
    consent = present_listener().consent
    if consent and (consent.fingerprint != intent.fingerprint or (intent.amendments and not consent.reason)):
        raise Unchecked(intent)


def _confirmed_reason(intent: Intent, reason: str) -> str:
    if not intent.amendments:
        raise Refused("Nothing was changed: your entries match what is already recorded.")
    if approval := present_approval():
        return approval.proposal.reason
    show_first(intent)
    consent = present_listener().consent
    return consent.reason if consent else reason


def foresee(actor: Actor, intent: Intent, *, reason: str) -> str:
    """Stops where `correct` would, and returns the reason: for slow work that is done before the lock."""
    reason = _confirmed_reason(intent, reason)
    check_approval(actor, intent, reason=reason)
    return reason


def correct(
    change: Change,
    subject: Model,
    intent: Intent,
    *,
    reason: str,
    tell: Iterable[Person] = (),
    link: str = "",
    roles: tuple[Role, ...] = (Role.MANAGER,),
) -> Correction:
    """Those in `tell` get the amendments and the reason. The title is mailed, so it holds nothing secret.

    The calling function is marked `@approvable`; `roles` may approve it.
    """
    reason = _confirmed_reason(intent, reason)
    approver = require_approval(change, intent, reason=reason, roles=roles)
    correction = Correction.insert(
        tenant=change.actor.tenant,
        chain=change.chain,
        subject=key_of(subject),
        title=intent.title[:300],
        changes=intent.document()["amendments"],
        reason=reason,
        by=change.actor.person.name if change.actor.person else change.actor.name,
        approved_by=approver.name if approver else "",
        at=change.now,
    )
    change.log(
        "correction.made",
        title=intent.title,
        changes=". ".join(map(str, intent.amendments)),
        follows=" ".join(intent.follows),
        reason=reason,
    )
    if people := {person.pk: person for person in tell}:
        notify(change, people.values(), intent.title, in_the_open(correction), link=link)
    return correction


def in_the_open(correction: Correction) -> str:
    """Before and after, less any secret; and the reason, unless it may speak of one."""
    lines = [f"{each}." for each in correction.amendments if not each.secret]
    if correction.reason and len(lines) == len(correction.amendments):
        lines += ["", f"Reason: {correction.reason}"]
    return "\n".join(lines)


def key_of(subject: Model) -> str:
    return f"{subject._meta.label_lower}:{subject.pk}"


def corrections_of(tenant: Tenant, *subjects: Model) -> QuerySet[Correction]:
    """Oldest first."""
    return Correction.of(tenant).filter(subject__in=[key_of(subject) for subject in subjects])


def corrections_in(tenant: Tenant, chain: str) -> QuerySet[Correction]:
    """Oldest first. An auction's are in `auction.chain`."""
    return Correction.of(tenant).filter(chain=chain)
