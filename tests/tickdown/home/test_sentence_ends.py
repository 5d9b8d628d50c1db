"""A company's name may end in a period, and a sentence that ends with it still has only one."""

import pytest

from formats.values.text import single_periods
from tenants.errors import Refused
from tenants.people.memberships import add_company
from tickdown.home.urgency import Task


def test_a_task_and_a_refusal_end_in_one_period(programme):
    company = add_company(programme.system, "Sample Supply Co.")
    assert Task(f"Pay {company}.", "Pay", "/").text == "Pay Sample Supply Co."
    with pytest.raises(Refused, match=r"named Sample Supply Co\.$"):
        add_company(programme.system, company.name)


def test_an_ellipsis_and_a_range_are_kept():
    assert single_periods("Ask Tall, L.P.. Wait... for 1..5") == "Ask Tall, L.P. Wait... for 1..5"
