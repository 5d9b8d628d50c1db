"""Who is acting, and in which tenant."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from django.db.models import CharField, Model, Q, QuerySet, UUIDField
from django.http import Http404

from tenants.models import CREDIT_STAFF, SETTLEMENT_STAFF, Company, Membership, Person, Role, Tenant
from tenants.prepared import Prepared

_Row = TypeVar("_Row", bound=Model)


class UtilityLike(Protocol):
    """`auctions.models.Utility`, which this package cannot import."""

    pk: Any
    merged_into_id: Any


@dataclass(frozen=True, slots=True)
class Actor:
    tenant: Tenant
    name: str
    person: Person | None = None
    roles: frozenset[str] = frozenset()
    company: Company | None = None
    # The ids of the utilities that the person is limited to. None for all of them.
    utilities: frozenset[str] | None = None

    @classmethod
    def system(cls, tenant: Tenant, name: str = "the clock") -> "Actor":
        return cls(tenant, name)

    def has(self, *roles: Role) -> bool:
        return not self.roles.isdisjoint(roles)

    def require(self, *roles: Role) -> None:
        """A forbidden thing answers exactly as a missing one does."""
        if not self.has(*roles):
            raise Http404

    @property
    def is_limited(self) -> bool:
        return self.utilities is not None

    def covers(self, *utilities: UtilityLike | None) -> bool:
        """None stands for all the utilities together, as on a joint invoice."""
        return self.utilities is None or all(
            each and str(each.merged_into_id or each.pk) in self.utilities for each in utilities
        )

    def within(self, rows: QuerySet[_Row], utility: str) -> QuerySet[_Row]:
        """The rows that the person covers. `utility` is the path from a row to its utility."""
        if self.utilities is None:
            return rows
        own = Q(**{f"{utility}__in": self.utilities, f"{utility}__merged_into": None})
        return rows.filter(own | Q(**{f"{utility}__merged_into__in": self.utilities}))

    @property
    def handles(self) -> dict[str, bool]:
        """For templates: `actor.handles.credit` is true of those who may make credit changes."""
        return {"credit": self.has(*CREDIT_STAFF), "settlement": self.has(*SETTLEMENT_STAFF)}

    def url(self, name: str, *args: object) -> str:
        return self.tenant.url(name, *args)

    @property
    def own_company(self) -> Company:
        if self.company is None:
            raise Http404
        return self.company

    @property
    def own_person(self) -> Person:
        if self.person is None:
            raise Http404
        return self.person

    @property
    def role_names(self) -> str:
        return ", ".join(sorted(Role(role).label for role in self.roles))

    @property
    def acts_as(self) -> dict[str, bool]:
        """For templates: `actor.acts_as.manager`."""
        return {role.name.lower(): role in self.roles for role in Role}


_memberships = Prepared(
    lambda slug, person: (
        Membership.unscoped.filter(tenant__slug=slug, person=person)
        .select_related("tenant", "company")
        .order_by()
    ),
    CharField,
    UUIDField,
)


def actor_in(slug: str, person: Person) -> Actor | None:
    memberships = _memberships(slug, person.pk)
    if not memberships or not person.is_active:
        return None
    first = memberships[0]
    roles = frozenset(membership.role for membership in memberships)
    if len(roles) > 1 and any(membership.company for membership in memberships):
        return None
    return Actor(first.tenant, person.email, person, roles, first.company, limit_of(memberships))


def limit_of(memberships: Sequence[Membership]) -> frozenset[str] | None:
    """One person's roles all carry the same limit. If they ever differed, the narrowest would hold."""
    limits = [frozenset(membership.utilities) for membership in memberships if membership.utilities]
    return frozenset.intersection(*limits) if limits else None
