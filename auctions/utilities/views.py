from collections import Counter
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.models import Auction, CustomerClass, Product, Utility
from auctions.utilities import keeping, renaming
from auctions.utilities.forms import ClassForm, DetailsForm, MergeForm, NewUtilityForm, RenameForm
from auctions.utilities.matching import N, twins, utilities_of
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import ReasonForm

_PUBLISHED = "If the change affects an upcoming auction that has been announced, your reason is published."
_RENAMING = (
    "Products, supply records and hourly files will use the new name. Imported sheets and API "
    f"clients can still use the old name. Issued invoices and transmitted reports do not change. {_PUBLISHED}"
)


def _listed(actor: Actor) -> QuerySet[Utility]:
    return actor.tenant.utilities.filter(merged_into=None)


def _utility(actor: Actor, utility_id: UUID) -> Utility:
    return get_object_or_404(_listed(actor), pk=utility_id)


def _class(actor: Actor, class_id: UUID) -> CustomerClass:
    return get_object_or_404(CustomerClass.of(actor.tenant), pk=class_id)


def _real_products(actor: Actor) -> QuerySet[Product]:
    return Product.of(actor.tenant).filter(auction__kind=Auction.Kind.REAL)


@allow(*BUYERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    utilities, used = (
        utilities_of(actor.tenant),
        Counter(_real_products(actor).values_list("buyer", flat=True)),
    )
    context = {
        "rows": [(each, used[each.pk]) for each in utilities],
        "twins": [sorted(pair, key=lambda each: used[each.pk]) for pair in twins(utilities)],
    }
    return render(request, "auctions/utilities.html", context)


@allow(*BUYERS)
def show(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = _utility(actor, utility_id)
    used = Counter(product.load_key[1] for product in _real_products(actor).filter(buyer=utility))
    context = {
        "utility": utility,
        "classes": [(each, used[each.name.casefold()]) for each in utility.classes.all()],
        "is_used": bool(used),
        "has_siblings": _listed(actor).count() > 1,
    }
    return render(request, "auctions/utility.html", context)


@allow(Role.MANAGER)
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    # Someone who came from a product's form goes back to it.
    came_from = next(
        (a for a in actor.tenant.auctions.all() if str(a.pk) == request.GET.get("auction")), None
    )
    return form_page(
        request,
        bound(request, NewUtilityForm),
        lambda data: keeping.add_utility(actor, **data),
        title="Add a utility",
        submit="Add utility",
        back=actor.url("add-product", came_from.pk) if came_from else actor.url("utilities"),
        done="Utility added.",
    )


@allow(*BUYERS)
def edit(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = _utility(actor, utility_id)
    return form_page(
        request,
        bound(request, DetailsForm, initial=model_to_dict(utility)),
        lambda data: keeping.change_details(actor, utility, data),
        title=f"Details of {utility}",
        submit="Save details",
        back=actor.url("utility", utility.pk),
        done="Details saved.",
    )


@allow(Role.MANAGER)
def add_class(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = _utility(actor, utility_id)
    return form_page(
        request,
        bound(request, ClassForm),
        lambda data: keeping.add_class(actor, utility, data["name"]),
        title=f"Add a customer class to {utility}",
        submit="Add class",
        back=actor.url("utility", utility.pk),
        done="Class added.",
    )


@allow(Role.MANAGER)
def rename(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = _utility(actor, utility_id)
    return _rename_page(request, utility, lambda data: renaming.rename_utility(actor, utility, **data))


@allow(Role.MANAGER)
def rename_class(request: HttpRequest, actor: Actor, class_id: UUID) -> HttpResponse:
    found = _class(actor, class_id)
    return _rename_page(request, found, lambda data: renaming.rename_class(actor, found, **data))


@allow(Role.MANAGER)
def merge(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    twin = _utility(actor, utility_id)
    return _merge_page(
        request,
        actor,
        twin,
        _listed(actor),
        lambda into: renaming.utility_moves(twin, into.name, into),
        renaming.merge_utilities,
    )


@allow(Role.MANAGER)
def merge_class(request: HttpRequest, actor: Actor, class_id: UUID) -> HttpResponse:
    twin = _class(actor, class_id)
    return _merge_page(
        request,
        actor,
        twin,
        twin.utility.classes.all(),
        lambda into: renaming.class_moves(twin, into.name),
        renaming.merge_classes,
    )


@allow(Role.MANAGER)
def remove(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = _utility(actor, utility_id)

    def save(_: object) -> HttpResponse:
        renaming.remove_utility(actor, utility)
        return redirect(actor.url("utilities"))

    return _remove_page(request, utility, save)


@allow(Role.MANAGER)
def remove_class(request: HttpRequest, actor: Actor, class_id: UUID) -> HttpResponse:
    found = _class(actor, class_id)
    return _remove_page(request, found, lambda _: renaming.remove_class(actor, found))


def _owner(named: Utility | CustomerClass) -> Utility:
    return named if isinstance(named, Utility) else named.utility


def _noun(named: Utility | CustomerClass) -> str:
    return "utility" if isinstance(named, Utility) else "class"


def _page_of(named: Utility | CustomerClass) -> str:
    utility = _owner(named)
    return utility.tenant.url("utility", utility.pk)


def _rename_page(request: HttpRequest, named: N, save: Callable[[dict[str, Any]], None]) -> HttpResponse:
    return form_page(
        request,
        bound(request, RenameForm, named=named),
        save,
        title=f"Rename {named}",
        intro=_RENAMING,
        submit=f"Rename {_noun(named)}",
        back=_page_of(named),
        done=f"The {_noun(named)} has been renamed.",
    )


def _remove_page(request: HttpRequest, named: N, save: Callable[[dict[str, Any]], object]) -> HttpResponse:
    return form_page(
        request,
        bound(request, forms.Form),
        save,
        title=f"Remove {named}",
        submit=f"Remove {_noun(named)}",
        back=_page_of(named),
        done=f"{named} has been removed.",
    )


def _merge_page(
    request: HttpRequest,
    actor: Actor,
    twin: N,
    among: QuerySet[N],
    moves_into: Callable[[N], renaming.Moves],
    merge_them: Callable[[Actor, N, N, str], None],
) -> HttpResponse:
    """First the choice, which goes in the address; then what follows from it, and the reason."""
    choice = MergeForm(request.GET or None, among=among.exclude(pk=twin.pk))
    if not choice.is_valid():
        context = {"form": choice, "twin": twin, "back": _page_of(twin)}
        return render(request, "auctions/merge_choice.html", context)
    into = choice.cleaned_data["into"]

    def save(data: dict[str, Any]) -> HttpResponse:
        merge_them(actor, twin, into, data["reason"])
        return redirect(_page_of(into))

    return form_page(
        request,
        bound(request, ReasonForm),
        save,
        title=f"Merge “{twin}” into “{into}”",
        intro=f"The two will count as one load, named “{into}”. This cannot be undone. {_PUBLISHED}",
        submit="Merge utilities" if isinstance(twin, Utility) else "Merge classes",
        back=_page_of(twin),
        done=f"“{twin}” has been merged into “{into}”.",
        template="auctions/merge.html",
        follows=renaming.what_follows(actor.tenant, _owner(twin), moves_into(into)),
    )
