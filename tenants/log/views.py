"""The program's own audit log."""

from django.http import HttpRequest, HttpResponse

from tenants.access import allow
from tenants.actors import Actor
from tenants.changes import tenant_chain
from tenants.log.page import log_page
from tenants.models import Role


@allow(Role.MANAGER)
def tenant_log(request: HttpRequest, actor: Actor) -> HttpResponse:
    return log_page(request, actor.tenant, tenant_chain(actor.tenant), name=actor.tenant.name)
