"""Limiting a utility user to some duties or some utilities."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from formats.values.text import listed
from tenants.actors import Actor
from tenants.background import live_events
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, UTILITY_STAFF, Invitation, Membership, Person, Role, Tenant
from tenants.notices.sending import notify
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Intent, differences

_Holder = TypeVar("_Holder", Membership, Invitation)


def _names(tenant: Tenant) -> dict[str, str]:
    return {str(pk): name for pk, name in tenant.utilities.values_list("pk", "name")}


def _in_words(names: dict[str, str], utilities: Iterable[str]) -> str:
    return listed(sorted(names.get(each, "a removed utility") for each in utilities))


def limit_in_words(tenant: Tenant, utilities: Sequence[str]) -> str:
    return _in_words(_names(tenant), utilities) if utilities else ""


def with_limits(tenant: Tenant, holders: Iterable[_Holder]) -> list[tuple[_Holder, str]]:
    names = _names(tenant)
    return [(each, _in_words(names, each.utilities) if each.utilities else "") for each in holders]


def checked_limit(tenant: Tenant, roles: Iterable[str], utilities: Iterable[object]) -> list[str]:
    """`utilities` are ids. Returns them as they are stored."""
    limit = sorted({str(each) for each in utilities})
    if limit and not set(roles) <= set(UTILITY_STAFF):
        raise Refused(
            "Only a person who holds utility roles alone can be limited to some utilities.", field="utilities"
        )
    if limit and not set(limit) <= _names(tenant).keys():
        raise Refused("Select utilities that belong to this program.", field="utilities")
    return limit


@approvable
def set_rights(actor: Actor, person: Person, *, roles: Sequence[str], utilities: Sequence[str] = ()) -> None:
    """Replaces a utility user's duties and utilities. Only a gain waits for dual approval."""
    if actor.person:
        actor.require(Role.MANAGER)
    wanted = {Role.UTILITY} if Role.UTILITY in roles else set(roles)
    if not wanted or not wanted <= set(UTILITY_STAFF):
        raise Refused("Select the duties of a utility user.", field="roles")
    with changing_tenant(actor) as change:
        memberships = actor.tenant.memberships.filter(person=person)
        own = list(memberships.filter(role__in=UTILITY_STAFF))
        if not own:
            raise Refused(f"{person.name} is not a utility user.")
        others = memberships.exclude(role__in=UTILITY_STAFF).values_list("role", flat=True)
        limit = checked_limit(actor.tenant, [*wanted, *others], utilities)
        held, old_limit = {each.role for each in own}, own[0].utilities
        duties = [listed(sorted(f"“{Role(role).label}”" for role in each)) for each in (held, wanted)]
        scopes = [limit_in_words(actor.tenant, each) or "all utilities" for each in (old_limit, limit)]
        if (held, old_limit) == (wanted, limit):
            raise Refused("These rights match what is already recorded.")
        gains_duty = Role.UTILITY not in held and not wanted <= held
        gains_utility = old_limit and not (limit and set(limit) <= set(old_limit))
        if gains_duty or gains_utility:
            intent = Intent(
                f"Widen the rights of {person.name}",
                differences([("Role", *duties), ("Utilities", *scopes)]),  # type: ignore[list-item]
                ["This person can then approve other people's proposals within those rights."],
                facts=[("Person", f"{person.name}, {person.email}")],
            )
            require_approval(change, intent, roles=BUYERS)
        memberships.filter(role__in=held - wanted).delete()
        for role in wanted - held:
            Membership.insert(tenant=actor.tenant, person=person, role=role, sponsors=own[0].sponsors)
        memberships.update(utilities=limit)
        before, after = (f"{duty} for {scope}" for duty, scope in zip(duties, scopes, strict=True))
        change.log("role.limited", person=person.email, before=before, after=after)
        notify(change, [person], "Your rights have changed", f"{actor.name} changed your rights to {after}.")
        live_events.publish(live_events.person_topic(person), event=live_events.RECHECK)
