"""Where suppliers are paid."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from settlement.invoicing.payments.payees import LABELS, PayeeForm, payee_of, set_payee, who_is_told
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, SUPPLIERS, Company, Role
from tenants.pages.actions import bound, form_page
from tenants.safeguards.proposals import is_proposed


def _companies(actor: Actor) -> QuerySet[Company]:
    winners = actor.tenant.companies.filter(agreements__isnull=False).distinct()
    return winners.filter(pk=actor.company.pk) if actor.company else winners


@allow(*BUYERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "settlement/payees.html", {"companies": _companies(actor).select_related("payee")})


@allow(*SUPPLIERS, *BUYERS)
def payee(request: HttpRequest, actor: Actor, company_id: UUID) -> HttpResponse:
    company = get_object_or_404(_companies(actor), pk=company_id)
    context = {
        "company": company,
        "payee": payee_of(company),
        "may_edit": actor.has(Role.BIDDER, *BUYERS),
        "is_waiting": is_proposed(actor.tenant, set_payee, company),
    }
    return render(request, "settlement/payee.html", context)


@allow(Role.BIDDER, *BUYERS)
def edit(request: HttpRequest, actor: Actor, company_id: UUID) -> HttpResponse:
    company = get_object_or_404(_companies(actor), pk=company_id)
    stored = payee_of(company)
    return form_page(
        request,
        bound(request, PayeeForm, initial={name: getattr(stored, name, "") for name in LABELS}),
        lambda data: set_payee(actor, company, data),
        title=f"Payment details of {company}",
        intro=f"These details are printed on the supplier's invoices. {who_is_told(company)} are notified "
        "of any change.",
        submit="Save payment details",
        back=actor.url("payee", company.pk),
        done="The payment details have been saved.",
    )
