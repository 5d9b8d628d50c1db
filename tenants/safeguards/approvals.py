"""To put a service under dual approval, mark the function `@approvable` and call `require_approval`.

The check is in the service, so that no page, API route or script can bypass it. `proposals` has the rest.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from tenants.actors import Actor
from tenants.changes import Change
from tenants.duties import noting_utilities
from tenants.errors import Refused
from tenants.models import Person, Role, Tenant
from tenants.safeguards.intents import Intent
from tenants.safeguards.models import Proposal
from tenants.safeguards.registry import key_for
from tenants.safeguards.rewording import still_holds
from tenants.safeguards.stored_calls import packed
from tenants.safeguards.warnings import InputWarning, Listener, listening, present_listener

P = ParamSpec("P")
R = TypeVar("R")


class Covered(StrEnum):
    """Steps that dual approval covers only if the program chooses. Each value is a field of `Tenant`."""

    INVOICES = "approves_invoices"
    RETURNS = "approves_returns"
    DRAWS = "approves_draws"


class NeedsApproval(Refused):
    """The change is undone. Whoever catches this may hand it to `proposals.propose`."""

    def __init__(self, actor: Actor, intent: Intent, reason: str, roles: tuple[Role, ...]) -> None:
        super().__init__(
            f"{intent.title}: this action requires a second person's approval.", code="needs-approval"
        )
        self.actor, self.intent, self.reason, self.roles = actor, intent, reason, roles
        # What the proposer saw. A checking page may show more than the service describes.
        self.shown = intent
        self.warnings: list[InputWarning] = []
        self.utilities: list[str] = []
        self.call: dict[str, Any] | None = None


class StillAsProposed(Exception):
    """Ends a trial of a proposal, and undoes it."""


@dataclass(frozen=True, slots=True)
class Approval:
    proposal: Proposal
    # None for a trial.
    by: Person | None
    listener: Listener


_approval: ContextVar[Approval | None] = ContextVar("approval", default=None)


@contextmanager
def under(approval: Approval) -> Iterator[None]:
    token = _approval.set(approval)
    try:
        yield
    finally:
        _approval.reset(token)


def present_approval() -> Approval | None:
    return _approval.get()


def approvable(service: Callable[Concatenate[Actor, P], R]) -> Callable[Concatenate[Actor, P], R]:
    """On approval it is called again, as the proposer, with these arguments. Add it to `registry`."""

    @wraps(service)
    def noting_the_call(actor: Actor, *args: P.args, **options: P.kwargs) -> R:
        try:
            with listening(listener := present_listener()), noting_utilities() as concerned:
                return service(actor, *args, **options)
        except NeedsApproval as needs:
            needs.warnings = list(listener.heard)
            if all(concerned):
                needs.utilities = sorted({str(each.merged_into_id or each.pk) for each in concerned if each})
            needs.call = {"function": key_for(service), "args": packed(args), "options": packed(options)}
            if actor.company:
                needs.call["company"] = str(actor.company.pk)
            raise

    return cast(Callable[Concatenate[Actor, P], R], noting_the_call)


def is_asked_for(tenant: Tenant) -> bool:
    return Tenant.objects.filter(pk=tenant.pk, second_approval=True).exists()


def is_covered(tenant: Tenant, step: Covered) -> bool:
    """Whether a service should call `require_approval` for this step."""
    return Tenant.objects.filter(pk=tenant.pk, second_approval=True, **{step.value: True}).exists()


def check_approval(
    actor: Actor, intent: Intent, *, reason: str = "", roles: tuple[Role, ...] = (Role.MANAGER,)
) -> None:
    """As `require_approval`, but it uses nothing up: for slow work that is done before the lock is taken."""
    approval = _approval.get()
    if approval is None:
        # The clock and the operator's commands are nobody's second person.
        if actor.person and (intent.approver or is_asked_for(actor.tenant)):
            raise NeedsApproval(actor, intent, reason, roles)
        return
    if not still_holds(approval.proposal, intent):
        raise Refused("The underlying details have changed since this action was proposed.")
    known = {warning["key"] for warning in approval.proposal.warnings}
    for warning in (warning for warning in approval.listener.heard if warning.key not in known):
        raise Refused(f"A new warning has been raised since this action was proposed. {warning.message}")
    if approval.by is None:
        raise StillAsProposed


def require_approval(
    change: Change, intent: Intent, *, reason: str = "", roles: tuple[Role, ...] = (Role.MANAGER,)
) -> Person | None:
    """Call it once, under the lock, after the refusals and warnings. Returns who approved, if anyone had to.

    `roles` may read and approve the proposal, so they must be allowed to know all that `intent` says.
    """
    check_approval(change.actor, intent, reason=reason, roles=roles)
    approval = _approval.get()
    if approval is None or approval.by is None:
        return None
    waiting = approval.proposal.own_row().filter(state=Proposal.State.WAITING)
    if not waiting.update(state=Proposal.State.APPROVED, decided_by=approval.by, decided_at=change.now):
        raise Refused("This proposal has already been decided.")
    change.log("approval.given", by=approval.by.email, step=intent.title, person=change.actor.name)
    return approval.by
