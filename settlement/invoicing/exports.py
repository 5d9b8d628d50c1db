"""An invoice as a PDF, and as a workbook with its hourly detail."""

from collections.abc import Iterator
from fractions import Fraction
from zoneinfo import ZoneInfo

from django.http import HttpResponse
from django.utils import timezone

from formats.hours.terms import hours_of
from formats.values.text import rounded
from formats.writing.spreadsheets import Sheet, Value, to_xlsx
from settlement.invoicing.capacity.true_up import daily_mw
from settlement.invoicing.month_data import by_hour
from settlement.invoicing.payments.payees import LABELS
from settlement.invoicing.statement import Statement
from settlement.models import HourlyMonth, Invoice
from tenants.pages.downloads import download, pdf_download

_CAPACITY = [
    "Product",
    "Day",
    "Class obligation, MW",
    "Tranches",
    "Of",
    "Supplier's MW",
    "Proxy, $/MW-day",
    "Final, $/MW-day",
    "Amount",
]


def invoice_file(invoice: Invoice, extension: str) -> HttpResponse:
    name = f"invoice {invoice.number}"
    if extension == "xlsx":
        return download(to_xlsx(_sheets(invoice)), name, "xlsx")
    context = {
        "tenant": invoice.tenant,
        "invoice": invoice,
        "statement": invoice.statement,
        "title": f"Invoice {invoice.number}",
    }
    with timezone.override(invoice.tenant.zone):
        return pdf_download("settlement/invoice_pdf.html", context, name)


def _sheets(invoice: Invoice) -> list[Sheet]:
    statement = invoice.statement
    rows: list[list[Value]] = []
    for name, lines, total, mwh in statement.classes_with_mwh():
        rows += [
            [name, line.title, line.detail, line.mwh, line.rate, line.billed_before, line.amount]
            for line in lines
        ]
        rows.append([name, "Class total", None, mwh, None, None, total])
    files: list[list[Value]] = [
        [f.subject, f"{f.name}, series {f.series}, SHA-256 {f.sha256}"] for f in statement.sources
    ]
    about: list[list[Value]] = [
        ["Invoice", invoice.number],
        ["Supplier", statement.company],
        ["Month", statement.month],
        ["Settlement", statement.settlement],
        ["Issued", invoice.issued_at],
        *_terms(invoice),
        *files,
        [
            "Note",
            "Hourly amounts cover the full month and are shown to six decimal places. Each invoice line "
            "is rounded once, from the exact sum.",
        ],
    ]
    header = [
        "Product",
        "Award price",
        "Hour beginning, UTC",
        "Hour beginning, local",
        "Class load, MWh",
        "Tranches",
        "Of",
        "Supplier's MWh",
        "Fixed rate",
        "Fixed amount",
        "Real-time price",
        "Spot amount",
    ]
    return [
        Sheet(
            "Invoice",
            ["Class", "Line", "Basis", "MWh", "Rate, $/MWh", "Billed before", "Amount"],
            [*rows, ["All", "Total", None, statement.mwh, None, None, statement.total]],
        ),
        Sheet("Hours", header, list(_hours(invoice))),
        *([Sheet("Capacity", _CAPACITY, list(_capacity(statement)))] if statement.capacity else []),
        Sheet("About", ["Item", "Value"], about, invoice.tenant.zone),
    ]


def _terms(invoice: Invoice) -> list[list[Value]]:
    if not (terms := invoice.statement.terms):
        return []
    bank = [(LABELS[name], value) for name, value in terms.bank or ()]
    facts: list[tuple[str, Value]] = [
        ("Due", invoice.due_on),
        ("Utility", terms.payer.name),
        ("Utility's address", terms.payer.address),
        ("Supplier's address", terms.payee.address),
        *bank,
        ("Terms", terms.other),
        ("Deferred to a later invoice", " ".join(invoice.statement.held or ())),
    ]
    return [[label, value] for label, value in facts if value]


def _capacity(statement: Statement) -> Iterator[list[Value]]:
    for basis in statement.capacity or ():
        for n, mw in enumerate(daily_mw(basis)):
            share: list[Value] = [
                basis.obligations[n],
                basis.tranches[n],
                basis.class_tranches,
                rounded(mw, 6),
            ]
            amount = rounded(mw * Fraction(basis.final - basis.proxy), 6)
            yield [
                basis.product,
                statement.month.replace(day=n + 1),
                *share,
                basis.proxy,
                basis.final,
                amount,
            ]


def _hours(invoice: Invoice) -> Iterator[list[Value]]:
    statement = invoice.statement
    data = HourlyMonth.of(invoice.tenant).in_bulk([source.id for source in statement.sources])
    for basis in statement.bases:
        load = data[basis.load]
        zone = ZoneInfo(load.zone_name)
        for n, (at, held) in enumerate(
            zip(hours_of(load.month, zone), by_hour(basis.tranches, load), strict=True)
        ):
            mwh = Fraction(load.values[n]) * held / basis.class_tranches
            fixed = rounded(mwh * Fraction(basis.fixed_percent * basis.rate) / 100, 6)
            lmp = data[basis.prices].values[n] if basis.prices else None
            spot = (
                None
                if lmp is None
                else rounded(mwh * Fraction(basis.spot_percent) / 100 * Fraction(lmp + basis.adder), 6)
            )
            yield [
                basis.product,
                basis.price,
                at,
                at.astimezone(zone),
                load.values[n],
                held,
                basis.class_tranches,
                rounded(mwh, 6),
                basis.rate,
                fixed,
                lmp,
                spot,
            ]
