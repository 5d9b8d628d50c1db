"""The manager's list of account requests."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from qualification.account_requests import approval
from qualification.reviewing.forms import RefusalForm
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound, button_action, form_page
from tenants.people.companies import similar_companies


@allow(Role.MANAGER)
def waiting(request: HttpRequest, actor: Actor) -> HttpResponse:
    requests = [
        (asked, approval.known_company(asked), similar_companies(actor.tenant, asked.company_name))
        for asked in actor.tenant.account_requests.all()
    ]
    return render(request, "qualification/account_requests.html", {"requests": requests})


@allow(Role.MANAGER)
def approve(request: HttpRequest, actor: Actor, request_id: UUID) -> HttpResponse:
    asked = get_object_or_404(actor.tenant.account_requests, pk=request_id)
    similar = {str(each.pk): each for each in similar_companies(actor.tenant, asked.company_name)}
    if (chosen := request.POST.get("company", "")) and chosen not in similar:
        raise Http404
    return button_action(
        request,
        lambda: approval.approve(actor, asked, company=similar.get(chosen)),
        back=actor.url("account-requests"),
        done="The request was approved, and invitations have been sent.",
    )


@allow(Role.MANAGER)
def refuse(request: HttpRequest, actor: Actor, request_id: UUID) -> HttpResponse:
    asked = get_object_or_404(actor.tenant.account_requests, pk=request_id)
    return form_page(
        request,
        bound(request, RefusalForm),
        lambda data: approval.refuse(actor, asked, data["reason"]),
        title=f"Deny the account request from {asked.company_name}",
        submit="Deny the request",
        back=actor.url("account-requests"),
        done="Request denied.",
    )
