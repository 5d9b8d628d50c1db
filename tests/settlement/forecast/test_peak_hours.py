from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from settlement.forecast.peak_hours import hours_in, is_on_peak


@pytest.mark.parametrize(
    ("month", "working_days", "hours"),
    [
        (date(2023, 1, 1), 21, 744),  # New Year's Day is a Sunday, and moves to Monday.
        (date(2026, 3, 1), 22, 743),
        (date(2027, 5, 1), 20, 744),  # Memorial Day is the 31st.
        (date(2026, 7, 1), 23, 744),  # Independence Day is a Saturday, and does not move.
        (date(2025, 9, 1), 21, 720),  # Labor Day is the 1st.
        (date(2029, 11, 1), 21, 721),  # Veterans Day is on-peak, and Thanksgiving is not.
        (date(2026, 12, 1), 22, 744),
    ],
)
def test_each_working_day_has_sixteen_on_peak_hours(month, working_days, hours):
    assert hours_in(month) == (16 * working_days, hours - 16 * working_days)


def test_on_peak_is_hours_ending_8_to_23_in_the_east():
    summer = [hour for hour in range(24) if is_on_peak(datetime(2026, 7, 1, hour, tzinfo=UTC))]
    chicago = ZoneInfo("America/Chicago")
    winter = [hour for hour in range(24) if is_on_peak(datetime(2026, 1, 7, hour, tzinfo=chicago))]
    assert (summer, winter) == ([0, 1, 2, *range(11, 24)], list(range(6, 22)))
