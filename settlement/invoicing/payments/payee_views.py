"""Where suppliers are paid."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from settlement.invoicing.payments.payees import LABELS, PayeeForm, payee_of, set_payee, who_is_told
from settlement.selectors import agreements_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, SUPPLIERS, Company, Role
from tenants.pages.actions import bound, form_page
from tenants.safeguards.proposals import is_proposed


def _companies(actor: Actor) -> QuerySet[Company]:
    winners = actor.tenant.companies.filter(agreements__isnull=False).distinct()
    if actor.is_limited:
        return winners.filter(pk__in=agreements_for(actor, withdrawn=True).values("company"))
    return winners.filter(pk=actor.company.pk) if actor.company else winners


@allow(*SETTLEMENT_READERS, by_utility=True)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "settlement/payees.html", {"companies": _companies(actor).select_related("payee")})


@allow(*SUPPLIERS, *SETTLEMENT_READERS, by_utility=True)
def payee(request: HttpRequest, actor: Actor, company_id: UUID) -> HttpResponse:
    company = get_object_or_404(_companies(actor), pk=company_id)
    context = {
        "company": company,
        "payee": payee_of(company),
        "may_edit": actor.has(Role.BIDDER, *SETTLEMENT_STAFF) and not actor.is_limited,
        "is_waiting": is_proposed(actor.tenant, set_payee, company),
    }
    return render(request, "settlement/payee.html", context)


@allow(Role.BIDDER, *SETTLEMENT_STAFF)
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
