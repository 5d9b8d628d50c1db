"""A supplier keeps its own auction-day number current."""

from django.http import HttpRequest, HttpResponse

from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound, form_page
from tenants.people.phones import PhoneForm


@allow(Role.BIDDER)
def own_phone(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = bound(request, PhoneForm, company=actor.own_company)
    return form_page(
        request,
        form,
        lambda _: form.save(actor),
        title="Your auction-day phone",
        intro="The manager and the help desk see this number, to call if a round is ending without your bid. "
        "If it is empty they see your representative's, from your Part 1 application.",
        submit="Save number",
        back=actor.url("team"),
        done="Number saved.",
    )
