from concurrent.futures import ThreadPoolExecutor
from datetime import date

from holidays import HolidayBase

from tenants.program.business_days import BusinessDays


def test_a_holiday_is_found_while_another_thread_is_working_out_its_year(monkeypatch):
    days, christmas, seen = BusinessDays("US-OH"), date(2071, 12, 25), []
    populate = HolidayBase._populate

    def interrupted(holidays, year):
        monkeypatch.setattr(HolidayBase, "_populate", populate)
        with ThreadPoolExecutor(1) as other:
            seen.append(other.submit(days.includes, christmas).result())
        populate(holidays, year)

    monkeypatch.setattr(HolidayBase, "_populate", interrupted)
    assert christmas.weekday() < 5 and not days.includes(christmas) and seen == [False]


def test_a_holiday_observed_in_the_year_before_counts():
    assert BusinessDays().add(date(2027, 12, 30), 1) == date(2028, 1, 3)
