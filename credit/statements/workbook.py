"""A statement as a workbook whose results are formulas, so that changing an input recalculates the call."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from credit.calculation.steps import FIGURES, ZERO
from credit.valuation.book import Appraisal
from credit.valuation.positions import gaps_in, source_of, stale_prices_in
from credit.valuation.quotes import SIDES
from formats.values.text import listed

_MONEY, _DAY, _PLAIN = "#,##0.00", "yyyy-mm-dd", "General"


@dataclass(frozen=True, slots=True)
class _Cell:
    """With a formula, `value` is what a viewer shows until it recalculates."""

    value: Decimal | int | date | None
    pattern: str = _MONEY
    formula: str = ""


_Rows = list[Sequence[str | _Cell]]


def _summary(appraisal: Appraisal) -> _Rows:
    inputs, result = appraisal.inputs, appraisal.result
    terms, credit = inputs.terms, inputs.credit

    def figure(name: str, formula: str) -> tuple[str, _Cell]:
        return FIGURES[name], _Cell(getattr(result, name), formula=formula)

    rows: _Rows = [
        (
            "Margin statement",
            listed(filter(None, (appraisal.document["supplier"], appraisal.document["payer"]))),
        ),
        ("Statement date", _Cell(inputs.date, _DAY)),
        ("Multiplier", _Cell(terms.multiplier, _PLAIN)),
        ("Threshold", _Cell(terms.threshold)),
        ("Round calls to", _Cell(terms.round_to)),
        ("Tangible net worth", _Cell(credit.net_worth)),
        ("Percent of net worth", _Cell(credit.percent, _PLAIN)),
        ("Cap", _Cell(credit.cap)),
        ("Guaranty (blank if no guarantor)", _Cell(credit.guaranty)),
        ("Owed to the supplier", _Cell(inputs.owed_to_supplier)),
        ("Price rise to test, %", _Cell(0, _PLAIN)),
        (),
        figure("mark_to_market", f"ROUND(B3*SUM(Months!N2:N{2 + sum(map(len, result.months))}),2)"),
        (
            "Independent requirement",
            _Cell(result.independent, formula=f"SUM(Positions!H2:H{2 + len(inputs.positions)})"),
        ),
        figure("exposure", "ROUND(MAX(0,B13-B10)+B14,2)"),
        figure("unsecured_credit", "MIN(MAX(0,ROUND(B7*B6/100,2)),B8,IF(ISBLANK(B9),B8,B9))"),
        figure("required", "ROUND(MAX(0,B15-B16),2)"),
        figure("held", f"SUM(Collateral!D2:D{2 + len(inputs.collateral)})"),
        figure("call", "IF(ROUND(B17-B18,2)>B4,ROUNDUP(ROUND(B17-B18,2)/B5,0)*B5,0)"),
        figure("returnable", "IF(B17=0,B18,IF(ROUND(B18-B17,2)>B4,ROUNDDOWN(ROUND(B18-B17,2)/B5,0)*B5,0))"),
        (),
    ]
    notes = [*appraisal.document["credit"]["basis"], *gaps_in(appraisal.document)]
    return rows + [(note,) for note in (*notes, *stale_prices_in(appraisal.document))]


def _positions(appraisal: Appraisal) -> _Rows:
    rows: _Rows = [
        (
            *("Product", "Description", "Tranches", "First day", "Last day", "Hedged %"),
            *("Independent per tranche", "Independent requirement"),
        )
    ]
    for each, stored in zip(appraisal.inputs.positions, appraisal.document["positions"], strict=True):
        n, is_running = len(rows) + 1, each.last_day > appraisal.inputs.date
        independent = each.tranches * each.independent_per_tranche if is_running else ZERO
        rows.append(
            (
                *(each.product, stored["description"], _Cell(each.tranches, _PLAIN)),
                *(
                    _Cell(each.first_day, _DAY),
                    _Cell(each.last_day, _DAY),
                    _Cell(each.hedged_percent, _PLAIN),
                ),
                _Cell(each.independent_per_tranche),
                _Cell(independent, formula=f"IF(E{n}>Statement!B2,C{n}*G{n},0)"),
            )
        )
    return rows


def _months(appraisal: Appraisal) -> _Rows:
    columns = [
        f"{side.capitalize()} {what}" for side in SIDES.values() for what in ("MWh", "initial", "current")
    ]
    rows: _Rows = [
        (
            *("Product", "Month", "Tranches", "Hedged %", "Days left", "Days in month"),
            *(*columns, "Prices that are not fresh", "Value"),
        )
    ]
    positions = zip(
        appraisal.inputs.positions, appraisal.result.months, appraisal.document["positions"], strict=True
    )
    for p, (position, values, stored) in enumerate(positions, start=2):
        for month, value, sources in zip(position.months, values, stored["months"], strict=True):
            n, rise = len(rows) + 1, "(1+Statement!B11/100)"
            left = f"MAX(0,MIN(EOMONTH(B{n},0),Positions!E{p})-MAX(B{n},Positions!D{p},Statement!B2+1)+1)"
            change = f"G{n}*(I{n}*{rise}-H{n})+J{n}*(L{n}*{rise}-K{n})"
            blocks = (month.on_peak, month.off_peak)
            rows.append(
                (
                    position.product,
                    _Cell(month.first_day, "mmm yyyy"),
                    _Cell(position.tranches, _PLAIN, f"Positions!C{p}"),
                    _Cell(position.hedged_percent, _PLAIN, f"Positions!F{p}"),
                    _Cell(value.days_left, _PLAIN, left),
                    _Cell(value.days, _PLAIN, f"DAY(EOMONTH(B{n},0))"),
                    *(_Cell(x, "#,##0.00##") for b in blocks for x in (b.mwh, b.initial, b.current)),
                    "; ".join(
                        f"{label}: {why}"
                        for side, label in SIDES.items()
                        if (why := source_of(sources[side]))
                    ),
                    _Cell(value.value, formula=f"ROUND(C{n}*D{n}*E{n}*({change})/(100*F{n}),2)"),
                )
            )
    return rows


def _collateral(appraisal: Appraisal) -> _Rows:
    rows: _Rows = [("Instrument", "Amount", "Expires", "Held")]
    for each, stored in zip(appraisal.inputs.collateral, appraisal.document["collateral"], strict=True):
        n, held = len(rows) + 1, each.amount if each.counts_on(appraisal.inputs.date) else ZERO
        counts = _Cell(held, formula=f"IF(OR(ISBLANK(C{n}),C{n}>=Statement!B2),B{n},0)")
        rows.append((stored["instrument"], _Cell(each.amount), _Cell(each.expires, _DAY), counts))
    return rows


def workbook_of(appraisal: Appraisal) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    sheets = {"Statement": _summary, "Positions": _positions, "Months": _months, "Collateral": _collateral}
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
        formats: dict[tuple[str, bool], Any] = {}
        for name, rows_of in sheets.items():
            sheet, rows = workbook.add_worksheet(name), rows_of(appraisal)
            for column, title in enumerate(rows[0]):
                is_text = title in (
                    "Margin statement",
                    "Description",
                    "Instrument",
                    "Prices that are not fresh",
                )
                sheet.set_column(column, column, 44 if is_text else max(16, len(str(title)) + 3))
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, column, cell, None if number else heading)
                        continue
                    if (style := (cell.pattern, bool(cell.formula))) not in formats:
                        # By the trade's convention, inputs are blue and formulas are black.
                        color = "#000000" if cell.formula else "#0B5CAD"
                        formats[style] = workbook.add_format(
                            {"num_format": cell.pattern, "font_color": color}
                        )
                    if cell.formula:
                        sheet.write_formula(number, column, f"={cell.formula}", formats[style], cell.value)
                    else:
                        sheet.write(number, column, cell.value, formats[style])
    return output.getvalue()
