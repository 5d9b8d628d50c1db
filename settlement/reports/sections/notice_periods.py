"""The notice that the rules promise suppliers, against what the log shows was given."""

from dataclasses import dataclass
from datetime import date, datetime

from auctions.calendar.scheduling import calendar_of
from formats.values.text import count
from formats.writing.spreadsheets import Value
from settlement.reports.facts import Facts
from settlement.reports.shape import Section, Table
from settlement.reports.titles import NOTICE
from tenants.program.business_days import BusinessDays


@dataclass(frozen=True, slots=True)
class Period:
    what: str
    before: str
    # None if it was never given.
    given_on: date | None
    deadline: date
    business_days: int
    required: int
    # When the log shows it.
    at: datetime

    @property
    def is_short(self) -> bool:
        return self.business_days < self.required

    @property
    def sentence(self) -> str:
        if self.given_on is None:
            required = count(self.required, "business day")
            return f"{self.what}: no notice is recorded before {self.before}; the rules require {required}."
        given = count(self.business_days, "business day")
        return f"{self.what}: {given} of notice before {self.before}; the rules require {self.required}."


def periods_of(facts: Facts) -> list[Period]:
    auction, rules = facts.auction, facts.auction.rules
    days, zone = BusinessDays.of(auction.tenant), auction.tenant.zone

    def period(
        what: str, before: str, on: date | None, deadline: date, required: int, at: datetime
    ) -> Period:
        return Period(what, before, on, deadline, days.between(on, deadline) if on else 0, required, at)

    periods = []
    if (calendar := calendar_of(auction)) and facts.took_applications:
        at = facts.logged("auction.announced")[0].at
        announced, planned_at = at.astimezone(zone).date(), facts.logged("calendar.saved")[-1].at
        periods += [
            period(
                "Tranche targets",
                "Part 1 was due",
                announced,
                calendar.part1_due,
                rules.targets_notice_days,
                at,
            ),
        ]
        # With no update there was nothing to announce, and only the calendar's date can be judged.
        given = {"The calendar's MW update": (calendar.mw_update, planned_at)}
        for entry in facts.logged("figures.mw"):
            given = {"The MW update": (entry.at.astimezone(zone).date(), entry.at)}
        for entry in facts.logged("figures.factors") if rules.factors_due == "with-the-mw-update" else ():
            given["Seasonal factors"] = entry.at.astimezone(zone).date(), entry.at
        periods += [
            period(what, "Part 2 was due", on, calendar.part2_due, rules.mw_notice_days, logged_at)
            for what, (on, logged_at) in given.items()
        ]
    if auction.has_clock and facts.logged("round.opened"):
        last = facts.logged("prices.announced", "prices.withdrawn")[-1:]
        stands = [entry.at for entry in last if entry.action == "prices.announced"]
        at = stands[0] if stands else facts.logged("auction.started")[0].at
        on = at.astimezone(zone).date() if stands else None
        periods.append(
            period("Starting prices", "round 1", on, auction.held_on, rules.prices_notice_days, at)
        )
    return periods


def notice_section(facts: Facts) -> Section:
    rows: list[list[Value]] = [
        [
            period.what,
            period.given_on or "Not recorded",
            period.before.capitalize(),
            period.deadline,
            period.business_days,
            period.required,
            "SHORT" if period.is_short else "Met",
        ]
        for period in periods_of(facts)
    ]
    header = [
        "Notice of",
        "Given on",
        "Due before",
        "Event date",
        "Business days given",
        "Required",
        "Result",
    ]
    return Section(
        NOTICE, [Table("Notice", header, rows, "No notice period applied.", title="Notice periods")]
    )
