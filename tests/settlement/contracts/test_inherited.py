"""Imported contracts in supply, invoices, defaults, caps and results, and their corrections."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import transaction

from auctions.utilities import renaming
from qualification.credit.commitments import held_elsewhere
from settlement.agreements import defaults, lifecycle
from settlement.contingency import offers, openings
from settlement.contracts import correcting
from settlement.contracts.lines import lines_of
from settlement.invoicing.capacity.true_up import months_on_proxy
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.pending import months_to_settle
from settlement.models import Agreement, Opening
from settlement.reports.facts import Facts
from settlement.supply.plan import bands_of, delivery_months
from tenants.access import rule_of, walk
from tenants.accounts.tokens import scopes_for
from tenants.errors import Refused
from tests.checking import go_on, guards
from tests.contracts import contract, imported
from tests.reading import words
from tests.supply import NOVEMBER, accept_hours, closed, issue
from tickdown.home.to_do import tasks_for
from tickdown.urls import urlpatterns

WHY = {"reason": "The sheet was wrong."}
DECEMBER = date(2027, 12, 1)
BLOCK = contract("", 15, None, procurement="Block", is_invoiced=False)


def left_to_invoice(programme):
    month = SettlementMonth(programme.tenant, NOVEMBER)
    return {account.company.name: month.statement(account).total for account in month.accounts}


@pytest.fixture
def invoiced(programme):
    """November has 721 hours of 100 MWh, so A's ten tranches at $70 were invoiced at $504,700."""
    programme.supplier("A"), programme.supplier("B")
    source = imported(programme, contract(), contract("Supplier B", 5), BLOCK, publish="names")
    accept_hours(programme, "Commercial", 100)
    programme.wait(days=200, serving=False)
    assert issue(programme, "A").total == Decimal("504700.00")
    issue(programme, "B")
    programme.wait(minutes=1, serving=False)
    return source


def line_of(programme, key="A"):
    return lines_of(programme.tenant).get(company=programme.supplier(key).company)


def test_an_inherited_contract_is_invoiced_with_its_factors_from_the_first_month_here(programme):
    programme.supplier("A")
    imported(programme, contract(summer_factor=Decimal("1.1"), other_factor=Decimal("0.96")), BLOCK)
    assert months_to_settle(programme.tenant, DECEMBER) == {NOVEMBER}
    assert min(delivery_months(programme.tenant)) == NOVEMBER
    assert not SettlementMonth(programme.tenant, date(2027, 10, 1)).accounts
    accept_hours(programme, "Commercial", 100)
    assert left_to_invoice(programme) == {"Supplier A": 7210 * Decimal("67.20")}


def test_a_block_covers_load_and_no_rival_sees_it(programme):
    imported(programme, contract(), BLOCK, contract("", 25, "60.00", procurement="Unnamed"))
    (band,) = bands_of(programme.tenant)
    month = band.in_month(date(2026, 7, 1))
    assert (month.covered, month.blended_price) == (Fraction(1, 2), Decimal("62.86"))
    (own,) = bands_of(programme.tenant, programme.tenant.companies.get())
    assert own.in_month(NOVEMBER).covered == Fraction(1, 10)
    query = {"utility": "Exampleton", "class": "Commercial", "month": "2027-11"}
    page = words(programme.client(programme.regulator).get(programme.tenant.url("supply"), query))
    assert "Supplier not named Not invoiced here Block, procured elsewhere" in page


def test_it_raises_no_task(programme):
    def tasks():
        return {
            task.text
            for actor in (programme.manager, programme.utility, programme.regulator)
            for task in tasks_for(actor)
        }

    before = tasks()
    imported(programme, contract(), BLOCK)
    assert tasks() <= before


def test_months_that_were_paid_elsewhere_ask_for_no_bank_details_or_capacity_figures(programme):
    def is_asked():
        return any("bank details" in task.text for task in tasks_for(supplier))

    supplier = programme.supplier("A")
    imported(programme, contract(procurement="Ended", last_day=date(2027, 5, 31)))
    assert not is_asked()
    imported(programme, contract(capacity_proxies={"2026": "110.00", "2027": "120.00"}))
    assert is_asked()
    assert months_on_proxy(programme.tenant)[0].month == NOVEMBER


def test_public_results_are_marked_and_keep_names_back_until_asked(programme):
    imported(programme, contract(), contract("", 30, "74.00"), BLOCK, publish="prices")
    imported(programme, contract(procurement="Private", price="81.15"))
    public, tenant = programme.client(None), programme.tenant
    page = words(public.get(tenant.url("site-results")))
    assert "Procured elsewhere" in page and "40 $73.00" in page
    assert "Supplier A" not in page and "81.15" not in page
    assert b"not verifiable here" in public.get(tenant.url("site-results-csv")).content
    auction = tenant.auctions.get(name="January 2026 auction")
    programme.client(programme.manager).post(
        tenant.url("publish-procurement", auction.pk), {"publish": "names"}
    )
    assert "Supplier A: 10" in words(public.get(tenant.url("site-results")))


def test_it_counts_in_credit_caps_and_in_the_next_reports_price_history(programme):
    company = programme.supplier("A").company
    old = {
        "procurement": "Old",
        "date": date(2023, 1, 5),
        "first_day": date(2023, 6, 1),
        "last_day": date(2024, 5, 31),
    }
    imported(programme, contract(), contract(price="55.00", **old))
    later = programme.auction([], {}, rules={"credit_cap_counts_wins": True}, start=False, name="Later")
    assert held_elsewhere(later.auction, [company]) == 10
    earlier = Facts(closed(programme, B=5).auction).earlier_prices["P1"]
    assert [each.price for each in earlier] == [Decimal(55), Decimal(70)]


def test_a_default_opens_its_tranches_which_go_to_another_inherited_supplier(programme):
    a, b, manager = programme.supplier("A"), programme.supplier("B"), programme.manager
    imported(programme, contract(), contract("Supplier B", 5, "72.00"))
    agreement = a.company.agreements.get()
    lifecycle.fail(programme.utility, agreement, costs=Decimal(0), from_day=NOVEMBER, **WHY)
    assert programme.client(a).get(a.person.notices.get().link).status_code == 200
    with pytest.raises(Refused, match="Withdraw the default first"):
        correcting.withdraw_line(manager, line_of(programme), **WHY)

    opening = Opening.of(programme.tenant).get()
    while opening.step != offers.IN_TURN:
        openings.pass_over(manager, opening, opening.step, "None is planned")
    page = programme.client(manager).get(programme.tenant.url("opening", opening.pk))
    assert "$70.00 : the price of the contract that ended" in words(page)
    offers.send_offers(manager, opening)
    offers.answer(b, b.company.offers.get(), tranches=10)
    assert bands_of(programme.tenant)[0].in_month(NOVEMBER).covered == Fraction(15, 100)
    assert sorted(each.state for each in b.company.agreements.all()) == ["Awaiting signature", "Complete"]
    with pytest.raises(Refused, match="That award is binding"):
        correcting.correct_line(manager, line_of(programme), {"tranches": 8}, **WHY)
    with pytest.raises(Refused, match="That award is binding"):
        defaults.withdraw_default(programme.utility, agreement, **WHY)


def test_a_price_corrected_on_its_page_after_an_invoice_is_settled_as_a_difference(programme, invoiced):
    assert not months_to_settle(programme.tenant, DECEMBER)
    client, url = (
        programme.client(programme.utility),
        programme.tenant.url("correct-contract", line_of(programme).pk),
    )
    page = client.get(url)
    data = {field.name: field.value() or "" for field in page.context["form"]} | guards(page)
    data |= {"price": "71.00", "invoiced_from": "2027-11"}
    assert "The invoices issued for November 2027 do not change." in words(client.post(url, data))
    assert "The price was mistyped." in words(
        go_on(client, url, data, reason="The price was mistyped.", follow=True)
    )
    assert left_to_invoice(programme) == {"Supplier A": 7210, "Supplier B": 0}
    assert months_to_settle(programme.tenant, DECEMBER) == {NOVEMBER}


def test_a_line_given_to_the_wrong_supplier_is_credited_back_and_neither_learns_of_the_other(
    programme, invoiced
):
    a = programme.supplier("A")
    correcting.correct_line(programme.manager, line_of(programme), {"supplier": "Supplier B"}, **WHY)
    assert left_to_invoice(programme) == {"Supplier A": -504700, "Supplier B": 504700}
    notice = a.person.notices.get(subject="An existing contract is corrected")
    assert "Supplier B" not in notice.body
    agreement = Agreement.ever_under(company=a.company).get()
    page = words(programme.client(a).get(programme.tenant.url("agreement", agreement.pk)))
    assert "when its import was corrected" in page and "Supplier B" not in page


def test_a_withdrawn_import_is_credited_back_and_the_right_sheet_settles_the_difference(programme, invoiced):
    tenant = programme.tenant
    go_on(programme.client(programme.manager), tenant.url("withdraw-contracts", invoiced.pk))
    assert left_to_invoice(programme) == {"Supplier A": -504700, "Supplier B": -252350}
    assert months_to_settle(tenant, DECEMBER) == {NOVEMBER} and not bands_of(tenant)
    assert "No results have been released" in words(programme.client(None).get(tenant.url("site-results")))
    imported(programme, contract(tranches=11), contract("Supplier B", 5))
    assert left_to_invoice(programme) == {"Supplier A": 50470, "Supplier B": 0}


def test_a_utility_added_by_a_wrong_import_can_be_removed(programme):
    correcting.withdraw_import(programme.manager, imported(programme, contract(utility="Wrongton")), **WHY)
    renaming.remove_utility(programme.manager, programme.tenant.utilities.get())
    assert not programme.tenant.utilities.exists()


@pytest.mark.exhaustive
def test_no_route_breaks_and_none_treats_it_as_an_auction(programme, invoiced):
    """Every route whose arguments an imported procurement can supply, read and posted to."""
    tenant, a, line = programme.tenant, programme.supplier("A"), line_of(programme)
    agreement, auction = a.company.agreements.get(), line.product.auction
    lifecycle.fail(
        programme.utility,
        programme.supplier("B").company.agreements.get(),
        costs=Decimal(9),
        from_day=DECEMBER,
        **WHY,
    )
    known = {
        **dict.fromkeys(("auction_id", "procurement_id"), auction.pk),
        **{"slug": tenant.slug, "month": "2027-11", "number": 1, "code": line.product.code},
        **{
            "product_id": line.product_id,
            "agreement_id": agreement.pk,
            "line_id": line.pk,
            "batch_id": invoiced.pk,
        },
        **{"company_id": a.company.pk, "invoice_id": a.company.invoices.get().pk},
        **{"opening_id": Opening.of(tenant).get().pk, "utility_id": line.product.buyer_id},
    }
    faults = []
    for actor in (programme.manager, programme.regulator, a):
        pages, api = programme.client(actor), programme.api(actor, scopes_for(actor)[-1])
        for route, pattern in walk(urlpatterns):
            if (roles := rule_of(pattern).roles) and not actor.has(*roles):
                continue
            names = re.findall(r"<(?:\w+:)?(\w+)>", route)
            if "slug" not in names or not known.keys() >= set(names) or route.endswith((".pdf", "events/")):
                continue
            url = "/" + re.sub(r"<[^>]+>", "{}", route).format(*(known[name] for name in names))
            client = api if route.startswith("api/") else pages
            client.raise_request_exception = False
            for send in (client.get, client.post)[: len(names)]:
                with transaction.atomic():
                    response = send(url)
                    transaction.set_rollback(True)
                is_opened = "auction_id" in names and response.status_code < 300
                links = re.findall(
                    rf'href="[^"]*/auctions/{auction.pk}[^"]*', response.getvalue().decode(errors="ignore")
                )
                if response.status_code >= 500 or is_opened or (links and "auction_id" not in names):
                    faults.append((actor.name, send.__name__, route, response.status_code, links[:1]))
    assert faults == []
