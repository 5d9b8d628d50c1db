"""A tenant's own settings."""

from typing import Any

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Tenant


def change_settings(actor: Actor, values: dict[str, Any]) -> None:
    with changing_tenant(actor) as change:
        tightens = values.get("bidders_need_second_factor") and not actor.tenant.bidders_need_second_factor
        if tightens and actor.tenant.auctions.filter(status="live", kind="real").exists():
            raise Refused(
                "An auction is live, and this would interrupt its bidders. Turn it on afterwards.",
                field="bidders_need_second_factor",
            )
        Tenant.objects.filter(pk=actor.tenant.pk).update(**values)
        change.log("settings.changed", **values)
