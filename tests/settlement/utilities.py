"""Two utilities that each pay their own, and the moves of a month's settlement."""

from decimal import Decimal

from django.core.files.base import ContentFile

from auctions.utilities.keeping import add_utility
from formats.hours.terms import hours_of
from settlement.invoicing import invoices
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from tenants.files import uploads
from tests.programme import product_values
from tests.replay import replayed
from tests.supply import NOVEMBER, accept, complete

BANK = {
    "address": "1 Supply Street",
    "bank": "Fable Trust",
    "bank_address": "",
    "routing_number": "123456780",
    "swift_code": "",
    "account_number": "000123459876",
}
LOADS = {"EC": ("East", "Commercial"), "EI": ("East", "Industrial"), "WC": ("West", "Commercial")}


@replayed
def bought(programme, preset="firstenergy-pa-2013", **product):
    """At $60, in classes of 100 tranches: A wins 4 of each product, and B wins 1 of WC."""
    add_utility(programme.manager, "East", legal_name="East Power Co.", address="1 East Road", payment_day=19)
    add_utility(programme.manager, "West", address="2 West Road")
    products = [
        product_values(code, 10, "60.00", **product)
        | {"utility": u, "customer_class": c, "class_tranches": 100}
        for code, (u, c) in LOADS.items()
    ]
    run = programme.auction(products, {"A": 12, "B": 1}, preset=preset)
    run.play(A=dict.fromkeys(LOADS, 4), B={"EC": 0, "EI": 0, "WC": 1})
    accept(run)
    complete(run, "A"), complete(run, "B")
    programme.wait(days=175)
    return run


@replayed
def hours(programme, utility, customer_class, value, month=NOVEMBER):
    actor = programme.utility
    rows = (f"{at:%F %T}Z,{value}" for at in hours_of(month, programme.tenant.zone))
    file = uploads.store(actor, ContentFile("\n".join(["Hour beginning,Value", *rows]).encode(), "hours.csv"))
    job = imports.queue_import(actor, file, utility=utility, customer_class=customer_class, month=month)
    imports.read_waiting()
    imports.accept(actor, job)


def all_hours(programme, load=1000, month=NOVEMBER, but=None):
    for subject in (*LOADS.values(), ("East", ""), ("West", "")):
        if subject != but:
            hours(programme, *subject, load if subject[1] else 30, month)


def drafts(programme, month=NOVEMBER):
    settling = SettlementMonth(programme.tenant, month)
    return {account: draft for account in settling.accounts if (draft := settling.statement(account)).lines}


def issue_all(programme, month=NOVEMBER):
    digests = {account: draft.digest for account, draft in drafts(programme, month).items()}
    return invoices.issue_together(programme.utility, month, digests)


def amounts(statement, component):
    return sum((line.amount for line in statement.lines if line.component == component), Decimal(0))
