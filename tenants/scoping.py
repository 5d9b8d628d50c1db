"""Tenant data is reached through a tenant, or through a parent that was."""

import uuid
from typing import TYPE_CHECKING, ClassVar, NoReturn, Self

from django.db import models

if TYPE_CHECKING:
    from tenants.models import Tenant


class TenantRequired(Exception):
    pass


class _NoObjects:
    def __get__(self, instance: object, model: type) -> "_NoObjects":
        return self

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "contribute_to_class":
            raise AttributeError(name)
        raise TenantRequired("Tenant data needs a tenant: use Model.of(tenant), or go through a parent.")


class Scoped(models.Model):
    """`unscoped` is for the clock's sweeps and for inserts; its name makes each use easy to review."""

    tenant_path: ClassVar[str] = "tenant"
    unscoped: ClassVar[models.Manager[Self]] = models.Manager()
    if not TYPE_CHECKING:
        objects = _NoObjects()

    class Meta:
        abstract = True

    @classmethod
    def of(cls, tenant: "Tenant") -> models.QuerySet[Self]:
        return cls.unscoped.filter(**{cls.tenant_path: tenant})


class TenantData(Scoped):
    """For anything whose id is shown: a counted id would tell one bidder what others have done."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True
