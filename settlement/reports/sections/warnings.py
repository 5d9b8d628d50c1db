"""Every warning in the log, with the reason that was given for overriding it."""

from formats.writing.spreadsheets import Value
from settlement.reports.facts import Facts
from settlement.reports.shape import Section, Table
from settlement.reports.titles import WARNINGS
from tenants.safeguards.warnings import logged_warnings


def warning_rows(facts: Facts) -> list[list[Value]]:
    found = {
        one.doubt.message: (one.at, one.by, one.reason or "No reason recorded (submitted through the API).")
        for one in logged_warnings(facts.auction.tenant, facts.auction.chain)
    }
    # The first release logged these inside the step's own entry.
    for entry in facts.logged("calendar.saved", "round.decided"):
        for message in entry.data.get("warnings", ()):
            found.setdefault(message, (entry.at, entry.actor, entry.data["reason"] or "No reason recorded."))
    in_order = sorted(found.items(), key=lambda item: item[1][0])
    return [[at, message, facts.person(by), reason] for message, (at, by, reason) in in_order]


def warnings_section(facts: Facts) -> Section:
    table = Table(
        WARNINGS,
        ["Time", "Warning", "By", "Reason for override"],
        warning_rows(facts),
        "No warnings were recorded.",
    )
    scope = "The auction system issues a warning when a figure or an action is permitted but unusual."
    return Section(WARNINGS, [scope, table])
