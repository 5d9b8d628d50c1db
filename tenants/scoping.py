"""Tenant data is reached through a tenant, or through a parent that was."""

import uuid
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self, TypeVar

from django.db import models

if TYPE_CHECKING:
    from tenants.models import Tenant

_Row = TypeVar("_Row", bound=models.Model)


class TenantRequired(Exception):
    pass


class _NoObjects:
    def __get__(self, instance: object, model: type) -> "_NoObjects":
        return self

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "contribute_to_class":
            raise AttributeError(name)
        raise TenantRequired("Tenant data needs a tenant: use Model.of(tenant), or Model.under(parent=...).")


class Scoped(models.Model):
    """`unscoped` is for queries that must cross tenants. A test lists the modules that may use it."""

    tenant_path: ClassVar[str] = "tenant"
    unscoped: ClassVar[models.Manager[Self]] = models.Manager()
    if not TYPE_CHECKING:
        objects = _NoObjects()

    class Meta:
        abstract = True

    @classmethod
    def of(cls, tenant: "Tenant") -> models.QuerySet[Self]:
        return cls.unscoped.filter(**{cls.tenant_path: tenant})

    @classmethod
    def under(cls, **parents: object) -> models.QuerySet[Self]:
        """The rows that belong to rows already in hand, as in `Award.under(auction=auction)`.

        Unlike a related manager, it can span several relations and never answers from a cache.
        """
        return cls.unscoped.filter(cls._belonging_to(parents))

    @classmethod
    def _belonging_to(cls, parents: dict[str, object]) -> models.Q:
        # An id alone proves nothing, since it may have come from a request. An expression is the
        # placeholder of a prepared query.
        if not parents or not all(
            _leads_to_tenant_data(cls, path) and isinstance(parent, models.Model | models.Expression)
            for path, parent in parents.items()
        ):
            raise TenantRequired(f"Each parent of a {cls.__name__} must be a row that belongs to a tenant.")
        return models.Q(**parents)

    def own_row(self) -> models.QuerySet[Self]:
        """For reading this row afresh, or for changing it only if it is still as expected."""
        return type(self).unscoped.filter(pk=self.pk)

    @classmethod
    def insert(cls, **values: Any) -> Self:
        return cls.unscoped.create(**values)

    @classmethod
    def insert_all(cls, rows: Iterable[Self]) -> list[Self]:
        return cls.unscoped.bulk_create(rows)


@cache
def _leads_to_tenant_data(model: Any, path: str) -> bool:
    for name in path.split("__"):
        if (model := model._meta.get_field(name).related_model) is None:
            return False
    return issubclass(model, Scoped) or model._meta.label == "tenants.Tenant"


class TenantData(Scoped):
    """For anything whose id is shown: a counted id would tell one bidder what others have done."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True


class _NotWithdrawn(models.Manager[_Row]):
    def get_queryset(self) -> models.QuerySet[_Row]:
        return super().get_queryset().filter(withdrawn_at=None)


class Withdrawable(Scoped):
    """Kept when it is set aside, because someone signed it, posted it or was told of it.

    Only `ever_under` finds a withdrawn row. A join, as in `positions__tranches`, must leave it out itself.
    """

    withdrawn_at = models.DateTimeField(null=True)

    unscoped: ClassVar[models.Manager[Self]] = _NotWithdrawn()
    ever: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    @classmethod
    def ever_under(cls, **parents: object) -> models.QuerySet[Self]:
        """Like `under`, with the withdrawn rows too."""
        return cls.ever.filter(cls._belonging_to(parents))

    def withdraw(self, at: datetime) -> None:
        self.withdrawn_at = at
        self.save(update_fields=["withdrawn_at"])
