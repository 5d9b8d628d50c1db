import pytest

from settlement.invoicing.payments.payees import PayeeForm, payee_of, set_payee
from tenants.errors import Refused
from tenants.safeguards.corrections import corrections_of
from tests.checking import go_on
from tests.settlement.utilities import BANK
from tests.supply import closed

STORED = BANK | {"address": "1 Main Street\nExampleton", "account_number": "11112222"}


def changes(programme, company):
    return [str(each) for each in corrections_of(programme.tenant, payee_of(company)).get().amendments]


@pytest.mark.parametrize(
    ("number", "says"),
    [
        ("33334444", "was ending 2222; is now ending 4444"),
        ("99992222", "was ending 2222; is now another number ending 2222"),
    ],
)
def test_a_new_account_is_logged_as_that_and_nothing_else(programme, number, says):
    closed(programme, A=3)
    company = programme.supplier("A").company
    set_payee(programme.manager, company, STORED)
    as_a_browser_sends_it = STORED | {"address": "1 Main Street\r\nExampleton"}
    with pytest.raises(Refused, match="match what is already recorded"):
        set_payee(programme.manager, company, as_a_browser_sends_it)
    url = programme.tenant.url("edit-payee", company.pk)
    go_on(programme.client(programme.manager), url, as_a_browser_sends_it | {"account_number": number})
    assert changes(programme, company) == [f"Account number: {says}"]


@pytest.mark.parametrize(
    ("field", "value", "is_valid"),
    [
        ("routing_number", "000000000", False),
        ("routing_number", "999999992", False),
        ("routing_number", "011000015", True),
        ("account_number", "000000", False),
    ],
)
def test_numbers_that_no_bank_has_are_refused(field, value, is_valid):
    assert PayeeForm(BANK | {field: value}).is_valid() == is_valid
