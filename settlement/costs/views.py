from collections import defaultdict
from decimal import Decimal
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from auctions.models import CustomerClass, Utility
from auctions.products.capacity import DeliveryYear
from formats.values.text import listed, plain
from formats.writing.spreadsheets import to_xlsx
from settlement.costs import across_years
from settlement.costs.accrual import Accrued, accrual, accrual_sheet
from settlement.costs.assumptions import set_assumptions
from settlement.costs.blended import average_price, blended_costs, cost_sheet, total_cost
from settlement.costs.forms import AccrualForm, AssumptionsForm, PeriodForm
from settlement.costs.price_to_compare import ESTIMATE, workbook, worksheets
from settlement.forecast.entering import classes_for
from settlement.forecast.selectors import assumptions_of, load_key
from settlement.forecast.years import ShownYear
from settlement.models import CostAssumptions
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.downloads import download, sheet_download, svg_image


@allow(*SETTLEMENT_READERS, Role.REGULATOR, by_utility=True)
def costs(request: HttpRequest, actor: Actor, extension: str = "") -> HttpResponse:
    shown, classes = ShownYear.asked_for(request), classes_for(actor)
    found = [(classes[key], own) for key, own in blended_costs(actor.tenant, shown.months, classes).items()]
    if extension:
        return sheet_download(cost_sheet(found), f"supply cost {shown.year.starts}", extension)
    every = [cost for _, own in found for cost in own]
    context = {
        "shown": shown,
        "rows": [(each, own, average_price(own), total_cost(own)) for each, own in found],
        "total": total_cost(every),
        "needs": listed(sorted({lack for cost in every for lack in cost.lacks})),
        "lacks_load": not all(cost.has_load for cost in every),
    }
    return render(request, "settlement/costs/overview.html", context)


def _class(actor: Actor, class_id: UUID) -> CustomerClass:
    classes = actor.within(CustomerClass.of(actor.tenant), "utility")
    return get_object_or_404(classes.select_related("utility"), pk=class_id)


@allow(*SETTLEMENT_READERS, Role.REGULATOR, by_utility=True)
def class_costs(request: HttpRequest, actor: Actor, class_id: UUID) -> HttpResponse:
    shown, each = ShownYear.asked_for(request), _class(actor, class_id)
    key = load_key(each.utility.name, each.name)
    months = blended_costs(actor.tenant, shown.months, [key])[key]
    context = {
        "shown": shown,
        "each": each,
        "months": months,
        "price": average_price(months),
        "total": total_cost(months),
        "mwh": sum(cost.load for cost in months) if all(cost.has_load for cost in months) else None,
        "needs": listed(sorted({lack for cost in months for lack in cost.lacks})),
        "assumed": assumptions_of(actor.tenant).get(key),
    }
    return render(request, "settlement/costs/class.html", context)


@allow(*SETTLEMENT_STAFF, by_utility=True)
def assume(request: HttpRequest, actor: Actor, class_id: UUID) -> HttpResponse:
    each = _class(actor, class_id)
    stored = assumptions_of(actor.tenant).get(load_key(each.utility.name, each.name)) or CostAssumptions()
    percents = {"losses_percent": stored.losses_percent, "tax_percent": stored.tax_percent}
    initial = {
        "spot_price": stored.spot_price,
        **{name: None if percent is None else plain(percent) for name, percent in percents.items()},
        "adders": "\n".join(f"{name}: {amount}" for name, amount in stored.adders),
        "monthly_kwh": stored.monthly_kwh,
    }
    from_worksheet = request.GET.get("from") == "worksheet"
    return form_page(
        request,
        bound(request, AssumptionsForm, initial=initial),
        lambda data: set_assumptions(actor, each, **data),
        title=f"Cost assumptions for {each.utility}, {each}",
        intro="These figures are used only for estimates. They never reach an invoice.",
        submit="Save assumptions",
        back=actor.url("price-to-compare") if from_worksheet else actor.url("class-costs", each.pk),
        done="The assumptions are saved.",
        repeatable=True,
    )


@allow(*SETTLEMENT_READERS, Role.REGULATOR, by_utility=True)
def price_to_compare(request: HttpRequest, actor: Actor, extension: str = "") -> HttpResponse:
    form = PeriodForm(request.GET.dict(), timezone.localdate())
    if not form.is_valid():
        raise Http404
    months = form.period
    period = " – ".join(f"{month:%B %Y}" for month in dict.fromkeys((months[0], months[-1])))
    sheets = worksheets(actor.tenant, months, classes_for(actor))
    if extension:
        return download(to_xlsx(workbook(sheets, period)), f"price to compare estimate {period}", extension)
    context = {
        "form": form,
        "period": period,
        "year": DeliveryYear.of(months[0]).starts,
        "sheets": sheets,
        "caution": ESTIMATE,
    }
    return render(request, "settlement/costs/price_to_compare.html", context)


@allow(*SETTLEMENT_READERS, by_utility=True)
def accrued(request: HttpRequest, actor: Actor, extension: str = "") -> HttpResponse:
    form = AccrualForm(request.GET.dict(), timezone.localdate())
    if not form.is_valid():
        return render(request, "settlement/costs/accrual.html", {"form": form}, status=400)
    through = form.cleaned_data["through"]
    classes = classes_for(actor)
    rows = [
        row for row in accrual(actor.tenant, through) if load_key(row.utility, row.customer_class) in classes
    ]
    if extension:
        return sheet_download(accrual_sheet(rows, through), f"accrual {through}", extension)
    groups = defaultdict(list)
    for row in rows:
        groups[row.month, row.utility].append(row)
    context = {
        "form": form,
        "through": through,
        "rows": rows,
        "totals": [(*key, _sum(own)) for key, own in groups.items()],
        "total": _sum(rows),
        "unknown": sum(row.amount is None for row in rows),
    }
    return render(request, "settlement/costs/accrual.html", context)


def _sum(rows: list[Accrued]) -> Decimal | None:
    amounts = [row.amount for row in rows if row.amount is not None]
    return sum(amounts, Decimal(0)) if len(amounts) == len(rows) else None


@allow(Role.MANAGER, Role.REGULATOR)
def results(request: HttpRequest, actor: Actor, extension: str = "") -> HttpResponse:
    held = across_years.procurements(actor.tenant)
    if extension:
        return download(to_xlsx(across_years.results_sheets(held)), "results across years", extension)
    years, shares = across_years.supplier_shares(held)
    priced = {(b.product.utility, b.product.buyer_id) for each in held for b in each.products if b.price}
    context = {"held": held, "years": years, "shares": shares, "utilities": sorted(priced)}
    return render(request, "settlement/costs/across_years.html", context)


@allow(Role.MANAGER, Role.REGULATOR)
def results_chart(request: HttpRequest, actor: Actor, utility_id: UUID) -> HttpResponse:
    utility = get_object_or_404(Utility.of(actor.tenant), pk=utility_id)
    return svg_image(across_years.prices_chart(across_years.procurements(actor.tenant), utility))
