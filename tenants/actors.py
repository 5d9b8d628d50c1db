"""Who is acting, and in which tenant."""

from dataclasses import dataclass

from django.db.models import CharField, UUIDField
from django.http import Http404

from tenants.models import Company, Membership, Person, Role, Tenant
from tenants.prepared import Prepared


@dataclass(frozen=True, slots=True)
class Actor:
    tenant: Tenant
    name: str
    person: Person | None = None
    roles: frozenset[str] = frozenset()
    company: Company | None = None

    @classmethod
    def system(cls, tenant: Tenant, name: str = "the clock") -> "Actor":
        return cls(tenant, name)

    def has(self, *roles: Role) -> bool:
        return not self.roles.isdisjoint(roles)

    def require(self, *roles: Role) -> None:
        """A forbidden thing answers exactly as a missing one does."""
        if not self.has(*roles):
            raise Http404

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
    return Actor(first.tenant, person.email, person, roles, first.company)
