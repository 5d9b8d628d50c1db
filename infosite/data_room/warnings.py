"""Figures in a revision that are possible but unlikely."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from formats.values.text import count, listed, rounded
from infosite.data_room.figures import months_in_words, overlaid
from infosite.data_room.models import HOURLY_SERIES, DataSet, Figures, Revision
from tenants.safeguards.warnings import InputWarning

# Shopping can move most of a class within months, and a wrong unit moves it a thousandfold.
_SPREAD = 10
_ROUNDING = Decimal("0.01")


def revision_warnings(data_set: DataSet, before: Figures, revision: Revision) -> list[InputWarning]:
    after, findings = overlaid([before, revision.figures]), revision.findings
    chosen = findings.get("chosen", {}).values()
    conflicts = {each["conflict"] for each in findings.get("listed", ()) if each["label"] in chosen} - {""}
    found = [
        *(("data-misfiled", f"The file may belong elsewhere: {text}.") for text in sorted(conflicts)),
        *(("data-scale", text) for text in _out_of_scale(after, revision.figures)),
        *(("data-negative", text) for text in _negative(revision.figures)),
        *(
            ("data-sum", text)
            for text in (_not_adding_up(after, revision.figures) if data_set.is_hourly else ())
        ),
    ]
    new = [name for name in revision.figures if name not in before]
    absent = [name for name in before if name not in revision.figures]
    if new and absent and not data_set.is_hourly:
        text = (
            f"The sheet adds {listed(new)}, and lacks {listed(absent)}. A renamed column becomes a new one."
        )
        found.append(("data-column", text))
    return [InputWarning(code, f"{data_set}. {text}") for code, text in found]


def _numbers(values: list[str | None]) -> list[Decimal]:
    return [Decimal(value) for value in values if value is not None]


def _out_of_scale(after: Figures, revision: Figures) -> Iterator[str]:
    for series, months in revision.items():
        averages = {
            key: sum(n := _numbers(values), Decimal(0)) / len(n) for key, values in after[series].items()
        }
        earlier = [average for key, average in averages.items() if key not in months]
        usual = median(earlier or averages.values())
        odd = [key for key in sorted(months) if not usual / _SPREAD <= averages[key] <= usual * _SPREAD]
        if usual > 0 and odd:
            yield (
                f"{series} is far from its usual {rounded(usual, 3):,} in {months_in_words(odd)}, starting "
                f"at {rounded(averages[odd[0]], 3):,}. Check the unit and the series."
            )


def _negative(revision: Figures) -> Iterator[str]:
    for series, months in revision.items():
        if keys := [key for key in sorted(months) if min(_numbers(months[key])) < 0]:
            yield f"{series} has negative figures in {months_in_words(keys)}."


def _not_adding_up(after: Figures, revision: Figures) -> Iterator[str]:
    keys = []
    for key in sorted({key for months in revision.values() for key in months}):
        for hour in zip(*(after.get(series, {}).get(key, ()) for series in HOURLY_SERIES), strict=False):
            if len(numbers := _numbers(list(hour))) == len(HOURLY_SERIES):
                default, shopping, total = numbers
                # Each of the three may be rounded to the total's last digit.
                allowed = max(abs(total) * _ROUNDING, Decimal(1).scaleb(int(total.as_tuple().exponent)))
                keys += [key] * (abs(default + shopping - total) > allowed)
    if keys:
        yield (
            f"Default service and shopping load differ from the total by more than 1% in "
            f"{count(len(keys), 'hour')} of {months_in_words(sorted(set(keys)))}."
        )
