"""Existing contracts, imported through the service or through the pages."""

from datetime import date
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.rulebooks.preset_rules import presets
from settlement.contracts.importing import import_contracts
from tests.checking import answers


def contract(supplier="Supplier A", tranches=10, price="70.00", **more):
    return {
        "procurement": "January 2026 auction",
        "date": date(2026, 1, 20),
        "utility": "Exampleton",
        "customer_class": "Commercial",
        "first_day": date(2026, 6, 1),
        "last_day": date(2028, 5, 31),
        "supplier": supplier,
        "tranches": tranches,
        "class_tranches": 100,
        "price": price and Decimal(price),
        **more,
    }


def imported(programme, *rows, preset="firstenergy-ohio", invoiced_from=date(2027, 11, 1), **options):
    return import_contracts(
        programme.manager,
        dict(enumerate(rows, start=2)),
        rulebook_name=preset,
        rules=presets()[preset].rules,
        invoiced_from=invoiced_from,
        **options,
    )


def upload_contracts(client, tenant, content, **options):
    file = SimpleUploadedFile("contracts.csv", content.encode() if isinstance(content, str) else content)
    data = {"file": file, "rulebook": "firstenergy-ohio", "invoiced_from": "2027-11", "publish": "nothing"}
    return client.post(tenant.url("import-contracts"), data | options)


def answer(client, tenant, page, **chosen):
    """Presses the page's main button. A question is named by a word of its label."""
    form = page.context["form"]
    data = {field.name: field.data or "" for field in form}
    for word, value in chosen.items():
        data[next(field.name for field in form if word in field.label)] = value
    return client.post(tenant.url("import-contracts"), data | answers(page))
