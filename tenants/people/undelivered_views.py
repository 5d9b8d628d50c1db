"""Whose mail did not arrive."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.fields import ReasonForm
from tenants.people import undelivered


@allow(Role.MANAGER)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {
        "unreached": undelivered.unreached(actor.tenant),
        "invitations": undelivered.failed_invitations(actor.tenant),
    }
    return render(request, "tenants/undelivered.html", context)


@allow(Role.MANAGER)
def send_again(request: HttpRequest, actor: Actor, membership_id: UUID | None = None) -> HttpResponse:
    membership = get_object_or_404(actor.tenant.memberships, pk=membership_id) if membership_id else None
    return button_action(
        request,
        lambda: undelivered.send_again(actor, membership),
        back=actor.url("undelivered"),
        done="The mail is queued to be resent. If delivery fails again, it will reappear on this page.",
    )


@allow(Role.MANAGER)
def set_aside(request: HttpRequest, actor: Actor, membership_id: UUID) -> HttpResponse:
    membership = get_object_or_404(actor.tenant.memberships, pk=membership_id)
    return form_page(
        request,
        bound(request, ReasonForm),
        lambda data: undelivered.set_aside(actor, membership, **data),
        title=f"Dismiss the undelivered mail to {membership.person.name}",
        intro="Dismiss this mail if you have reached the person another way. They can still read their "
        "notices online.",
        submit="Dismiss mail",
        back=actor.url("undelivered"),
        done="The undelivered mail was dismissed.",
    )
