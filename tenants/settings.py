"""A tenant's own settings."""

from typing import Any

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Tenant


def change_settings(actor: Actor, values: dict[str, Any]) -> None:
    with changing_tenant(actor) as change:
        Tenant.objects.filter(pk=actor.tenant.pk).update(**values)
        change.log("settings.changed", **values)
