from collections.abc import Collection
from typing import Any

from django import forms

from auctions.calendar.scheduling import OPTIONAL_DATES
from auctions.models import Auction, Calendar
from auctions.models.calendar import DEFICIENCIES, GUARANTIES, RULED_DEADLINES
from tenants.pages.fields import DayField, HourField

_RULED_HELP = {
    GUARANTIES: "The rules set the date. If you leave the time blank, the deadline is the end of that day.",
    DEFICIENCIES: "Answers are due on the next business day, or the second business day for pre-bid "
    "security. The default time is 6 PM. Notices already sent keep their deadlines.",
}


class CalendarForm(forms.Form):
    """`later` names the dates of figures that follow the announcement, which may be left empty.

    `ruled` names the deadlines that take only an hour.
    """

    def __init__(
        self,
        *args: Any,
        later: Collection[str] = (),
        ruled: Collection[str] = (),
        auction: Auction | None = None,
        **options: Any,
    ) -> None:
        super().__init__(*args, **options)
        titles = Calendar.titles(auction).items()
        self.titles = {name: title for name, title in titles if name in later or name not in OPTIONAL_DATES}
        for name, title in self.titles.items():
            self.fields[name] = DayField(label=title, required=name not in OPTIONAL_DATES)
            self.fields[f"{name}_hour"] = HourField(label=f"{title}, time", required=False)
        self.ruled = ruled
        for name in ruled:
            self.fields[f"{name}_hour"] = HourField(
                label=f"{RULED_DEADLINES[name]}, time", required=False, help_text=_RULED_HELP[name]
            )

    def ruled_hours(self) -> list[forms.BoundField]:
        return [self[f"{name}_hour"] for name in self.ruled]

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[name], self[f"{name}_hour"]) for name in self.titles]
