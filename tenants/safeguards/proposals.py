"""Proposing a step, and the second person's answer."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any, cast

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404

from tenants.actors import Actor, actor_in, limit_of
from tenants.background.sweeps import each_alone
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import Person, Role, Tenant
from tenants.notices.sending import notify
from tenants.now import now
from tenants.safeguards.approvals import Approval, NeedsApproval, StillAsProposed, under
from tenants.safeguards.models import Proposal
from tenants.safeguards.registry import registered
from tenants.safeguards.rewording import AsProposed, present_release
from tenants.safeguards.stored_calls import packed, unpacked
from tenants.safeguards.warnings import InputWarning, listening

LAPSES_AFTER_DAYS = 7
State = Proposal.State


def proposals_for(actor: Actor) -> list[Proposal]:
    return _readable(actor, Proposal.of(actor.tenant))


def waiting_for(actor: Actor) -> list[Proposal]:
    """Both those that the actor may approve, and the actor's own. None is out of date."""
    found = _readable(actor, _waiting(actor.tenant))
    return [proposal for proposal in found if _is_party(actor, proposal) and not why_stale(proposal)]


def _waiting(tenant: Tenant) -> QuerySet[Proposal]:
    return Proposal.of(tenant).filter(state=State.WAITING, at__gt=now() - timedelta(days=LAPSES_AFTER_DAYS))


def is_proposed(tenant: Tenant, service: object, subject: Model) -> bool:
    """Whether a call of `service` waits, with `subject` as its first argument after the actor."""
    return any(not why_stale(proposal) for proposal in waiting_calls(tenant, service, subject))


def waiting_calls(tenant: Tenant, service: object, subject: Model) -> list[Proposal]:
    about_it = (each for each in _waiting(tenant) if each.call["args"][1][:1] == [packed(subject)])
    return [proposal for proposal in about_it if _service_of(proposal) is service]


def _service_of(proposal: Proposal) -> Callable[..., object] | None:
    try:
        return cast(Callable[..., object], registered(proposal.call["function"]))
    except ImportError:
        return None


def proposal_for(actor: Actor, proposal_id: object) -> Proposal:
    for proposal in _readable(actor, Proposal.of(actor.tenant).filter(pk=str(proposal_id))):
        return proposal
    raise Http404


def _readable(actor: Actor, proposals: QuerySet[Proposal]) -> list[Proposal]:
    found = proposals.defer("call").select_related("by", "decided_by")
    return [proposal for proposal in found if _is_party(actor, proposal) or _audits(actor, proposal)]


def _is_party(actor: Actor, proposal: Proposal) -> bool:
    return actor.has(*proposal.roles) and _covers(actor.utilities, proposal)


def _audits(actor: Actor, proposal: Proposal) -> bool:
    return actor.has(Role.AUDITOR) and not {Role.CREDIT, Role.SETTLEMENT}.isdisjoint(proposal.roles)


def _covers(limit: frozenset[str] | None, proposal: Proposal) -> bool:
    return limit is None or (bool(proposal.utilities) and limit.issuperset(proposal.utilities))


def approvers_of(proposal: Proposal) -> QuerySet[Person]:
    holders = proposal.tenant.memberships.filter(role__in=_approving_roles(proposal))
    people = [each.person_id for each in holders if _covers(limit_of([each]), proposal)]
    interested: list[Any] = [proposal.by_id, *sponsors_of(proposal)]
    return Person.objects.filter(pk__in=people, is_active=True).exclude(pk__in=interested)


def sponsors_of(proposal: Proposal) -> list[str]:
    """Inviting a supplier's user takes one person, who must not then approve what that account proposes."""
    found = proposal.tenant.memberships.filter(person=proposal.by_id, company__isnull=False)
    return [sponsor for each in found for sponsor in each.sponsors]


def may_approve(actor: Actor, proposal: Proposal) -> bool:
    return (
        actor.person != proposal.by
        and actor.has(*_approving_roles(proposal))
        and _covers(actor.utilities, proposal)
        and str(actor.own_person.pk) not in sponsors_of(proposal)
    )


def _approving_roles(proposal: Proposal) -> list[Role]:
    approver = proposal.intent.approver
    return [Role(role) for role in ([approver] if approver else proposal.roles)]


def propose(
    needs: NeedsApproval, doubts: Iterable[InputWarning] = (), reasons: Mapping[str, str] | None = None
) -> Proposal:
    """`doubts` defaults to the warnings that the step raised. `reasons` are those given for them, by key."""
    actor = needs.actor
    assert needs.call, "A function that requires approval is marked @approvable."
    doubts = list(doubts) or needs.warnings
    described = needs.intent.document() | {"release": present_release()}
    if needs.shown.document() != needs.intent.document():
        described["shown"] = needs.shown.document()
    with changing_tenant(actor) as change:
        for same in _waiting(actor.tenant):
            step = (actor.person, described, needs.call)
            known = {warning["key"] for warning in same.warnings}
            if (same.by, same.described, same.call) == step and all(
                warning.key in known for warning in doubts
            ):
                return same
        proposal = Proposal.insert(
            tenant=actor.tenant,
            by=actor.own_person,
            at=change.now,
            roles=list(needs.roles),
            utilities=needs.utilities,
            described=described,
            call=needs.call,
            reason=needs.reason,
            warnings=[
                {
                    "key": warning.key,
                    "message": warning.message,
                    "reason": (reasons or {}).get(warning.key, ""),
                }
                for warning in doubts
            ],
        )
        change.log("approval.asked", step=needs.intent.title)
        body = (
            f"{actor.own_person.name} proposes: {needs.intent.title}. Nothing happens until it is approved."
        )
        _tell(change, proposal, approvers_of(proposal), "A proposal is awaiting your approval", body)
    return proposal


def why_stale(proposal: Proposal) -> str:
    """Empty if it could be approved now. This tries the step, and undoes it."""
    try:
        with transaction.atomic():
            _carry_out(proposal, None)
            raise Refused("The proposed action is no longer needed.")
    except StillAsProposed:
        return ""
    except Refused as refusal:
        return refusal.message


def approve(actor: Actor, proposal: Proposal) -> None:
    """Carries out the step as its proposer. If it is out of date, closes it and raises `Refused`."""
    _require_waiting(actor, proposal)
    if actor.person == proposal.by:
        raise Refused("You proposed this, so another person must approve it.")
    if str(actor.own_person.pk) in sponsors_of(proposal):
        raise Refused(
            f"You invited {proposal.by.name} or set their email address, so another person must approve this."
        )
    if not may_approve(actor, proposal):
        raise Refused(f"This proposal requires approval by the {proposal.intent.approver}.")
    # No lock is held around the step: it takes its own, and marks the proposal in its own transaction.
    if not (problem := why_stale(proposal)):
        try:
            _carry_out(proposal, actor.own_person)
        except Refused as refusal:
            problem = refusal.message
    with changing_tenant(actor) as change:
        if not problem:
            body = (
                f"{actor.own_person.name} approved your proposal, and it has been carried out: "
                f"{proposal.intent.title}."
            )
            _tell(change, proposal, [proposal.by], "Your proposal was approved", body)
            return
        _close_as_stale(change, proposal, problem)
    raise Refused(f"Nothing was done because the proposal is out of date. {problem}")


def close_stale() -> None:
    """The sweep that closes each proposal that can no longer be approved, and tells its proposer."""
    each_alone(Proposal.unscoped.filter(state=State.WAITING).select_related("tenant", "by"), _close_if_stale)


def _close_if_stale(proposal: Proposal) -> None:
    if problem := why_stale(proposal):
        # Someone may have decided it since it was read.
        with suppress(Refused), changing_tenant(Actor.system(proposal.tenant)) as change:
            _close_as_stale(change, proposal, problem)


def _close_as_stale(change: Change, proposal: Proposal, problem: str) -> None:
    _close(change, proposal, State.STALE, problem)
    change.log("approval.stale", step=proposal.intent.title, reason=problem)
    if _proposer(proposal):
        body = f"Nothing was done: {proposal.intent.title}. {problem}"
        _tell(change, proposal, [proposal.by], "Your proposal is out of date", body)


def turn_down(actor: Actor, proposal: Proposal, comment: str) -> None:
    """Its proposer withdraws it; anyone else rejects it."""
    _require_waiting(actor, proposal)
    with changing_tenant(actor) as change:
        if actor.person == proposal.by:
            _close(change, proposal, State.WITHDRAWN, comment)
            change.log("approval.withdrawn", step=proposal.intent.title, reason=comment)
            return
        _close(change, proposal, State.REFUSED, comment)
        change.log("approval.refused", step=proposal.intent.title, person=proposal.by.email, reason=comment)
        body = f"{actor.own_person.name} rejected your proposal: {proposal.intent.title}.\n\n{comment}"
        _tell(change, proposal, [proposal.by], "Your proposal was rejected", body)


def _require_waiting(actor: Actor, proposal: Proposal) -> None:
    if actor.tenant.pk != proposal.tenant_id or not _is_party(actor, proposal):
        raise Http404
    proposal.refresh_from_db()
    if not proposal.is_waiting:
        raise Refused("This proposal has already been decided.")


def _carry_out(proposal: Proposal, approver: Person | None) -> None:
    if now() >= proposal.at + timedelta(days=LAPSES_AFTER_DAYS):
        raise Refused(f"The action was proposed more than {LAPSES_AFTER_DAYS} days ago.")
    if (proposer := _proposer(proposal)) is None:
        raise Refused(f"{proposal.by.name} no longer has the role needed to propose this action.")
    if (service := _service_of(proposal)) is None:
        raise Refused("This version of the software no longer supports the proposed action.")
    listener = AsProposed(proposal)
    try:
        with listening(listener), under(Approval(proposal, approver, listener)):
            service(proposer, *unpacked(proposal.call["args"]), **unpacked(proposal.call["options"]))
    except (ObjectDoesNotExist, Http404):
        raise Refused("The record that the proposal refers to no longer exists.") from None


def _proposer(proposal: Proposal) -> Actor | None:
    """None once they have lost the role in which they proposed it."""
    actor = actor_in(proposal.tenant.slug, proposal.by)
    return actor if actor and _may_propose(actor, proposal) else None


def _may_propose(actor: Actor, proposal: Proposal) -> bool:
    """A supplier may propose a step of its own, though only staff read and approve it."""
    if "company" in proposal.call:
        return actor.has(Role.BIDDER) and str(actor.own_company.pk) == proposal.call["company"]
    return _is_party(actor, proposal)


def _close(change: Change, proposal: Proposal, state: State, comment: str) -> None:
    waiting = proposal.own_row().filter(state=State.WAITING)
    if not waiting.update(
        state=state, decided_by=change.actor.person, decided_at=change.now, comment=comment
    ):
        raise Refused("This proposal has already been decided.")


def _tell(change: Change, proposal: Proposal, people: Iterable[Person], subject: str, body: str) -> None:
    people = list(people)
    is_to_supplier = "company" in proposal.call and people == [proposal.by]
    link = "" if is_to_supplier else change.actor.url("proposal", proposal.pk)
    notify(change, people, subject, body, link=link)
