"""The program's own audit log."""

from django.http import HttpRequest, HttpResponse

from tenants.access import allow
from tenants.actors import Actor
from tenants.changes import tenant_chain
from tenants.log.page import log_page
from tenants.models import Role

# A supplier takes these steps on its way to a bid, so an auditor is not shown when.
_NEAR_BIDDING = ("token.created", "token.revoked", "passphrase.set", "phone.changed")


@allow(Role.MANAGER, Role.AUDITOR)
def tenant_log(request: HttpRequest, actor: Actor) -> HttpResponse:
    without = () if actor.has(Role.MANAGER) else _NEAR_BIDDING
    return log_page(
        request, actor.tenant, tenant_chain(actor.tenant), name=actor.tenant.name, without=without
    )
