"""What importing a sheet of contracts would do, for the review page."""

from collections.abc import Iterator
from datetime import date

from auctions.rulebooks.library import rulebook_of
from auctions.utilities.matching import meant_by
from formats.values.text import count, day, listed
from settlement.contracts.importing import PUBLICITY, new_rows
from settlement.contracts.lines import Values, procurements_of, shown
from settlement.contracts.sheets import ContractQuestions
from tenants.models import Tenant
from tenants.safeguards.intents import TYPED, Figures, Intent, Row


def preview(tenant: Tenant, form: ContractQuestions) -> Intent:
    rows, options = list(new_rows(tenant, form.rows).values()), form.cleaned_data
    known = {(each.name.casefold(), each.date): each for each in procurements_of(tenant)}
    named = {(row["procurement"].casefold(), row["date"]): None for row in rows}
    follows = [f"{count(len(rows), 'line')} in {count(len(named), 'procurement')} will be imported."]
    if repeated := len(form.rows) - len(rows):
        follows.append(f"{count(repeated, 'row')} will be skipped, having been imported already.")
    if joined := [known[key].name for key in named if key in known]:
        follows.append(f"Lines that join {listed(joined)} follow the existing rulebook and website setting.")
    follows += [
        *_invoicing(rows, options["invoiced_from"]),
        *_additions(tenant, form, rows),
        *form.left_out(),
    ]
    settings = [
        Row("Rulebook", [rulebook_of(tenant, options["rulebook"]).name], TYPED),
        Row("First month invoiced here", [f"{options['invoiced_from']:%B %Y}"], TYPED),
        Row("Shown on the Information Website", [PUBLICITY[options["publish"]]], TYPED),
    ]
    headings = ["Procurement", "Load", "Delivery", "Supplier", "Tranches", "Price", "Invoiced here"]
    return Intent(
        follows=follows,
        told=["No one is notified. A supplier sees its own contracts under Supply."],
        figures=[
            Figures("Settings", settings),
            Figures("Lines to import", [_row(values, options["invoiced_from"]) for values in rows], headings),
            Figures("Seasonal factors and capacity proxies", list(_terms(rows))),
            Figures("How the sheet was read", list(form.readings())),
        ],
    )


def _invoicing(rows: list[Values], month: date) -> Iterator[str]:
    if invoiced := sum(row["is_invoiced"] and row["last_day"] >= month for row in rows):
        yield f"{count(invoiced, 'line')} will be invoiced here, for {month:%B %Y} and later months only."
    if ended := sum(row["is_invoiced"] and row["last_day"] < month for row in rows):
        yield f"{count(ended, 'line')} ended before {month:%B %Y}, and will not be invoiced here."
    if outside := sum(not row["is_invoiced"] for row in rows):
        yield f"{count(outside, 'line')} will count as covered load but will not be invoiced here."


def _additions(tenant: Tenant, form: ContractQuestions, rows: list[Values]) -> Iterator[str]:
    companies = {company.name.casefold() for company in tenant.suppliers()} | {""}
    if new := sorted({row["supplier"] for row in rows if row["supplier"].casefold() not in companies}):
        yield f"These companies will be added, and you can invite their people later: {'; '.join(new)}"
    loads = sorted({(row["utility"], row["customer_class"]) for row in rows})
    for name in dict(loads):
        theirs = [customer_class for utility, customer_class in loads if utility == name]
        if (utility := meant_by(name, form.utilities)) is None:
            yield f"{name} will be added to your utilities, with {listed(theirs)}."
        elif new := [each for each in theirs if not meant_by(each, utility.classes.all())]:
            yield f"{listed(new)} will be added to the classes of {name}."


def _day(on: date) -> str:
    return day(on).replace(" ", "\N{NO-BREAK SPACE}")


def _row(values: Values, month: date) -> Row:
    cells = [
        f"{values['utility']}, {values['customer_class']}",
        f"{_day(values['first_day'])} – {_day(values['last_day'])}",
        values["supplier"] or "Not named",
        f"{values['tranches']} of {values['class_tranches']}",
        shown("price", values["price"]) or "–",
        shown("is_invoiced", values["is_invoiced"] and values["last_day"] >= month),
    ]
    return Row(f"{values['procurement']}, {_day(values['date'])}", cells)


def _terms(rows: list[Values]) -> Iterator[Row]:
    found: dict[tuple[str, str], None] = {}
    for row in rows:
        summer, other, proxies = (
            shown(key, row[key]) for key in ("summer_factor", "other_factor", "capacity_proxies")
        )
        terms = [f"Summer {summer}, non-summer {other}"] * bool(summer) + [f"Proxy {proxies}"] * bool(proxies)
        if terms:
            period = f"{row['first_day']:%b %Y} – {row['last_day']:%b %Y}"
            label = f"{row['procurement']}: {row['utility']}, {row['customer_class']}, {period}"
            found[label, ". ".join(terms)] = None
    return (Row(label, [terms]) for label, terms in found)
