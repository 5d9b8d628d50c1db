from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from credit.calls.issuing import issue_call, withdraw_call
from credit.calls.surplus import end_request, request_surplus
from credit.daily import run_margin
from credit.models import MarginCall
from settlement.collateral.corrections import correct_instrument
from settlement.collateral.movements import return_collateral
from tenants.errors import Refused
from tenants.safeguards.warnings import collecting
from tests.margin import curve, demands, party, post, under_margin
from tickdown.home.to_do import tasks_for


@pytest.fixture
def short(programme):
    """A's exposure is $132,000, of which $92,000 needs collateral."""
    under_margin(programme)
    programme.wait(days=1)
    curve(programme, {"2027": (60, 40)})
    return party(programme).key


def states(programme):
    return [(each.label, each.outstanding) for each in demands(programme).calls]


def tasks(actor):
    return " ".join(task.text for task in tasks_for(actor))


def test_nothing_is_called_until_the_analyst_issues_it_and_nothing_is_called_twice(programme, short):
    run_margin()
    assert not MarginCall.of(programme.tenant) and "2 margin calls to review" in tasks(programme.utility)
    with pytest.raises(Refused, match=r"up to \$95,000"):
        issue_call(programme.utility, short, amount=Decimal(95_001))
    first = issue_call(programme.utility, short)
    assert first.statement.revision == 1 and "Post $95,000.00" in tasks(programme.supplier("A"))
    assert "margin" not in tasks(programme.supplier("B"))
    with pytest.raises(Refused, match="already called"):
        issue_call(programme.utility, short)
    programme.wait(days=1)
    curve(programme, {"2027": (65, 40)})
    assert issue_call(programme.utility, short).amount == 65_000
    post(programme, 70_000)
    assert states(programme) == [("Open", 25_000), ("Open", 65_000)]
    withdraw_call(programme.utility, first, reason="Issued in error")
    assert states(programme) == [("Withdrawn", 0), ("Met", 0)]


def test_a_call_stays_met_after_an_expiry_but_not_after_a_corrected_posting(programme, short):
    post(programme, 30_000, "letter-of-credit", expires_on=timezone.localdate())
    assert issue_call(programme.utility, short).amount == 65_000
    programme.wait(days=1)
    cash = post(programme, 65_000)
    assert states(programme) == [("Met", 0)]
    programme.wait(days=1)
    correct_instrument(
        programme.utility, cash, {"kind": "cash", "amount": Decimal(6_500)}, reason="A slipped digit"
    )
    assert states(programme)[0][1] == 58_500


def test_an_overdue_call_tells_both_sides_once_and_leads_to_the_default_page(programme, short):
    call, a = issue_call(programme.utility, short), programme.supplier("A")
    page = programme.tenant.url("margin-call", call.pk)
    default = programme.tenant.url("declare-default", a.company.agreements.get().pk)
    programme.wait(days=(call.due_on - timezone.localdate()).days)
    assert (
        states(programme) == [("Open", 95_000)]
        and default not in programme.client(programme.utility).get(page).text
    )
    programme.wait(days=1)
    run_margin()
    run_margin()
    for actor in (a, programme.utility):
        assert actor.person.notices.filter(subject="A margin call is overdue").count() == 1
    assert default in programme.client(programme.utility).get(page).text
    assert default not in programme.client(a).get(page).text
    assert programme.api(a).get("/api/v1/credit/calls/").json()[0]["status"] == "overdue"


def test_a_supplier_asks_for_its_surplus_and_a_larger_return_is_questioned(programme, short):
    cash, a = post(programme, 200_000), programme.supplier("A")
    with pytest.raises(Refused, match=r"Up to \$105,000"):
        request_surplus(a, short[1], amount=Decimal(106_000))
    end_request(programme.utility, request_surplus(a, short[1], amount=Decimal(105_000)), reason="Not yet")
    programme.wait(seconds=1)
    request_surplus(a, short[1], amount=Decimal(100_000))
    assert "requests the return of $100,000.00" in tasks(programme.utility)
    programme.wait(seconds=1)
    with collecting() as warnings:
        return_collateral(programme.utility, cash, amount=Decimal(100_000), reason="Requested")
        assert warnings == []
        return_collateral(programme.utility, cash, amount=Decimal(10_000), reason="More")
    assert [each.code for each in warnings] == ["collateral-below-required"]
    assert [each.label for each in demands(programme).requests] == ["Declined", "Returned"]


def test_a_call_with_too_little_time_or_no_assessment_is_questioned(programme, short):
    with collecting() as warnings:
        issue_call(
            programme.utility, party(programme, "B").key, due_on=timezone.localdate() + timedelta(days=1)
        )
    assert [each.code for each in warnings] == ["call-unassessed", "call-early"]
