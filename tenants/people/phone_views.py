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
        intro="The auction manager or the help desk may call this number if bidding is about to end without "
        "your bid. "
        "If you leave it blank, they use your representative's number from your Part 1 application.",
        submit="Save number",
        back=actor.url("team"),
        done="Number saved.",
    )
