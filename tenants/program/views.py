"""The manager's page for the program's settings."""

from django.http import HttpRequest, HttpResponse

from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role, Tenant
from tenants.pages.actions import bound, form_page
from tenants.program.forms import TenantForm
from tenants.program.settings import change_settings


@allow(Role.MANAGER)
def tenant_settings(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, TenantForm, instance=Tenant.objects.get(pk=actor.tenant.pk)),
        lambda data: change_settings(actor, data),
        title="Program settings",
        submit="Save settings",
        back=actor.url("home"),
        done="Settings saved.",
        template="tenants/settings.html",
    )
