"""Reading a report without laying it out."""

from settlement.reports import files
from settlement.reports.facts import Facts
from settlement.reports.full_report import full_report
from settlement.reports.shape import Table
from tests.reading import words


def report_of(run):
    run.auction.refresh_from_db()
    return full_report(Facts(run.auction), run.auction.review)


def rows(report, name):
    """A table's rows, each by its headings."""
    (table,) = (part for part in report.parts() if isinstance(part, Table) and part.name == name)
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def points(report):
    return " ".join(point.text for point in report.attention)


def page_of(run):
    return words(run.programme.client(run.programme.manager).get(run.url("report")))


def without_layout(monkeypatch):
    """Each PDF is then its HTML."""
    monkeypatch.setattr(files, "to_pdf", lambda html, **_: html.encode())
