"""The Information Website's public pages, which need no sign-in."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from allauth.core import ratelimit
from django import forms
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.csrf import csrf_exempt

from auctions.models import Auction
from infosite import questions, subscriptions
from infosite.feed import icalendar_of, public_calendars
from infosite.forms import QuestionForm, SubscribeForm
from infosite.publishing import text_of
from infosite.results import page_of_results, public_results, released
from qualification.account_requests.approval import request_account
from qualification.account_requests.forms import AccountRequestForm
from settlement.commission.publication import public_version
from settlement.reports.exhibits.selectors import public_exhibits
from tenants.access import public
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Tenant
from tenants.pages.actions import bound, form_page
from tenants.signing.keys import keys_of


def _public_form(
    request: HttpRequest,
    tenant: Tenant,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], object],
    /,
    **page: Any,
) -> HttpResponse:
    def save_within_limit(data: dict[str, Any]) -> object:
        if not ratelimit.consume(request, action="public_form"):
            raise Refused("Too many forms have been submitted from your network. Try again in an hour.")
        return save(data)

    return form_page(
        request, form, save_within_limit, back=tenant.url("site"), layout="infosite/base.html", **page
    )


@public
def home(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    search, posts = request.GET.get("search", "").replace("\0", "")[:200], tenant.posts.all()
    for word in search.split():
        posts = posts.filter(Q(title__icontains=word) | Q(body__icontains=word))
    context = {
        "text": text_of(tenant),
        "search": search,
        "page": Paginator(posts, 15).get_page(request.GET.get("page")),
        "coming": public_calendars(tenant).filter(auction__status=Auction.Status.PREPARING).reverse(),
    }
    return render(request, "infosite/home.html", context)


@public
def calendar(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    latest_first = public_calendars(tenant).prefetch_related("auction__products")
    coming = latest_first.filter(auction__ended_at=None).reverse()
    context = {"coming": coming, "past": latest_first.exclude(auction__ended_at=None)}
    return render(request, "infosite/calendar.html", context)


@public
def signing_key(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return render(request, "infosite/signing_key.html", {"keys": keys_of(tenant)})


@public
def feed(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return HttpResponse(icalendar_of(tenant), content_type="text/calendar; charset=utf-8")


@public
def documents(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return render(
        request,
        "infosite/documents.html",
        {"documents": tenant.documents.prefetch_related("versions__upload")},
    )


@public
def document(request: HttpRequest, tenant: Tenant, document_id: UUID, number: int) -> HttpResponseBase:
    return uploads.serve(
        get_object_or_404(get_object_or_404(tenant.documents, pk=document_id).versions, number=number).upload
    )


@public
def results(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    page = page_of_results(tenant, request.GET.get("page"))
    auctions = [
        (review, public_results(review), version, public_exhibits(review) if version else ())
        for review in page
        for version in [public_version(review)]
    ]
    return render(request, "infosite/results.html", {"auctions": auctions, "page": page})


@public
def report(request: HttpRequest, tenant: Tenant, auction_id: UUID) -> HttpResponseBase:
    if version := public_version(get_object_or_404(released(tenant), auction=auction_id)):
        return uploads.serve(version)
    raise Http404


@public
def exhibit(request: HttpRequest, tenant: Tenant, auction_id: UUID, exhibit_id: UUID) -> HttpResponseBase:
    review = get_object_or_404(released(tenant), auction=auction_id)
    if public_version(review):
        return uploads.serve(get_object_or_404(public_exhibits(review), pk=exhibit_id).document)
    raise Http404


@public
def answers(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    published = tenant.questions.filter(published_at__isnull=False).order_by("-published_at")
    shown = published.values("published_wording", "published_answer", "published_at")
    return render(request, "infosite/questions.html", {"answers": shown})


@public
def contact(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return _public_form(
        request,
        tenant,
        bound(request, QuestionForm),
        lambda data: questions.ask(tenant, **data),
        title="Contact",
        intro=f"{text_of(tenant).contact}\n\nSubmit your question below. The answer will be emailed to you "
        "and published on this website, without your name.".strip(),
        submit="Send the question",
        done="Your question has been sent. You will receive the answer by email.",
    )


@public
def account_request(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return _public_form(
        request,
        tenant,
        bound(request, AccountRequestForm),
        lambda data: request_account(
            tenant, company_name=data["company_name"], phone=data["phone"], people=data["people"]
        ),
        title="Request an account",
        intro="A supplier needs an account to apply and to bid. Once the auction manager approves the "
        "request, each person listed receives an invitation by email.",
        submit="Send the request",
        done="Your request has been sent. If it is approved, you will receive an invitation by email.",
    )


@public
def subscribe(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    return _public_form(
        request,
        tenant,
        bound(request, SubscribeForm),
        lambda data: subscriptions.subscribe(tenant, data["email"]),
        title="Subscribe to email updates",
        intro="Receive an email whenever news, a document or an answer is published. Other subscribers "
        "cannot see your address.",
        submit="Subscribe",
        done="Check your email, and follow the link to confirm.",
    )


@csrf_exempt
@public
def subscription(request: HttpRequest, tenant: Tenant, subscriber_id: UUID, stay: bool) -> HttpResponse:
    """Needs a button, as mail scanners follow links, and no CSRF token, as mail clients post here."""
    subscriber = tenant.subscribers.filter(pk=subscriber_id)
    if stay:
        get_object_or_404(subscriber)
    elif request.method == "POST":
        subscriber.delete()
        # RFC 8058 forbids a redirect, which a mail program would not follow.
        return render(request, "infosite/unsubscribed.html")
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: subscriber.update(confirmed=True),
        title="Confirm your subscription" if stay else "Unsubscribe from email updates",
        submit="Confirm subscription" if stay else "Unsubscribe",
        back=tenant.url("site"),
        done="Your subscription is confirmed. You will receive updates by email.",
        layout="infosite/base.html",
    )
