"""A wrong default and its correction leave what the right entry would have."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone

from settlement.agreements import lifecycle
from settlement.agreements.defaults import correct_default, record_payment, withdraw_default
from settlement.collateral import holdings
from settlement.contingency import offers, rebids
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.payable import payable_sheet
from settlement.invoicing.pending import months_to_settle
from settlement.models import Offer, Opening, Position
from tenants.errors import Refused
from tests.checking import go_on
from tests.programme import product_values
from tests.reading import words
from tests.replay import replayed
from tests.settlement.contingency.test_offers import reply
from tests.supply import NOVEMBER, accept, accept_hours, complete, issue

NOV_16, DEC_16 = date(2027, 11, 16), date(2027, 12, 16)
IN_TURN = {"default_path": ["current-suppliers", "spot-market"]}


def on(month, day):
    return datetime(2027, month, day, 15, tzinfo=UTC)


@replayed
def _delivering(programme, rules):
    """A has three products, which end before, between and after the two dates, and $1,000 of collateral."""
    periods = {
        "P1": (date(2027, 9, 1), date(2027, 11, 30)),
        "P2": (date(2027, 9, 1), date(2028, 5, 31)),
        "P3": (date(2027, 12, 1), date(2028, 5, 31)),
    }
    products = [
        product_values(code, 10, "60.00", first_day=a, last_day=b) for code, (a, b) in periods.items()
    ]
    run = programme.auction(products, {"A": 6, "B": 1, "C": 1}, rules=rules)
    run.play(A={"P1": 1, "P2": 2, "P3": 3}, B={"P2": 1}, C={"P2": 1})
    accept(run)
    agreement, *_ = [complete(run, key) for key in "ABC"]
    holdings.record_delivery_security(programme.utility, agreement, {"kind": "cash", "amount": Decimal(1000)})
    programme.wait(on(11, 17))
    return agreement


@pytest.fixture
def agreement(programme):
    return _delivering(programme, IN_TURN)


def declare(programme, agreement, from_day, costs=0):
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(costs), from_day=from_day)


def defaulted(agreement, code="P2"):
    return agreement.openings.get(product__code=code)


def standing(programme, agreement):
    agreement.refresh_from_db()
    tenant, days = programme.tenant, ("first_day", "last_day")
    live_offers = Offer.of(tenant).exclude(step=offers.WITHDRAWN)
    return {
        "agreement": (agreement.state, agreement.default_from, agreement.costs, agreement.owed),
        "positions": set(Position.of(tenant).values_list("agreement", "product", "tranches", "price", *days)),
        "open": sorted(Opening.of(tenant).values_list("product__code", "cause", "remaining", *days)),
        "offers": set(live_offers.values_list("company", "place", "most", "first_day", "tranches")),
        "security": [
            (each.drawn, holdings.entry_for(each, timezone.localdate()).state)
            for each in agreement.company.instruments.all()
        ],
    }


def if_entered(programme, agreement, enter):
    with transaction.atomic():
        enter()
        result = standing(programme, agreement)
        transaction.set_rollback(True)
    return result


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ((NOV_16, 5000), (DEC_16, 500)),
        ((DEC_16, 500), (NOV_16, 5000)),
        ((date(2027, 8, 1), 700), (NOV_16, -300)),
        ((NOV_16, -300), (date(2027, 8, 1), 700)),
    ],
)
def test_a_corrected_default_equals_the_right_one(programme, agreement, wrong, right):
    def enter(from_day, costs):
        declare(programme, agreement, from_day, costs)
        offers.send_offers(programme.manager, defaulted(agreement))

    expected = if_entered(programme, agreement, lambda: enter(*right))
    enter(*wrong)
    correct_default(programme.utility, agreement, from_day=right[0], costs=Decimal(right[1]), reason="Typo")
    assert standing(programme, agreement) == expected


def test_a_withdrawn_default_equals_none_and_a_real_one_can_follow(programme, agreement):
    expected = standing(programme, agreement)
    declare(programme, agreement, NOV_16, 5000)
    offers.send_offers(programme.manager, defaulted(agreement))
    offer = defaulted(agreement).offers.first()
    withdraw_default(programme.utility, agreement, reason="Wrong supplier")
    assert standing(programme, agreement) == expected
    with pytest.raises(Refused, match="no longer"):
        reply(programme, offer, 1)
    invited = next(each for each in programme.suppliers.values() if each.company == offer.company)
    assert "Withdrawn" in words(programme.client(invited).get(programme.tenant.url("supply")))
    declare(programme, agreement, NOV_16)
    offers.send_offers(programme.manager, defaulted(agreement))
    assert defaulted(agreement).offers.filter(tranches=None).count() == 2


def test_a_supplier_whose_default_is_withdrawn_joins_the_offers_that_left_it_out(programme, agreement):
    other = programme.supplier("B").company.agreements.get()

    def offer_the_others():
        declare(programme, other, NOV_16)
        offers.send_offers(programme.manager, defaulted(other))

    expected = if_entered(programme, agreement, offer_the_others)
    declare(programme, agreement, NOV_16)
    offer_the_others()
    withdraw_default(programme.utility, agreement, reason="Wrong supplier")
    now = standing(programme, agreement)
    assert {offer[:2] for offer in now["offers"]} == {offer[:2] for offer in expected["offers"]}
    reply(programme, defaulted(other).offers.get(due_at__isnull=False), 0)
    assert defaulted(other).offers.get(company=agreement.company).most == 1


def test_days_that_another_supplier_has_taken_cannot_be_given_back(programme, agreement):
    declare(programme, agreement, NOV_16)
    offers.send_offers(programme.manager, defaulted(agreement))
    reply(programme, defaulted(agreement).offers.first(), 1)
    before = standing(programme, agreement)
    with pytest.raises(Refused, match=r"awarded to .*, from Nov\w* 20"):
        correct_default(programme.utility, agreement, from_day=DEC_16, costs=Decimal(0))
    with pytest.raises(Refused, match="awarded to"):
        withdraw_default(programme.utility, agreement)
    assert standing(programme, agreement) == before
    correct_default(programme.utility, agreement, from_day=date(2027, 11, 20), costs=Decimal(0))
    assert (defaulted(agreement).first_day, defaulted(agreement).remaining) == (date(2027, 11, 20), 1)


def test_tranches_leave_a_later_auction_that_now_seeks_the_wrong_days(programme):
    agreement = _delivering(programme, {"rebid_lead_days": None})
    later = programme.auction([product_values("Q", 3, "58.00")], {}, start=False, name="Later").auction
    declare(programme, agreement, NOV_16)
    rebids.into_auction(programme.manager, defaulted(agreement), later)
    correct_default(programme.utility, agreement, from_day=DEC_16, costs=Decimal(0))
    assert defaulted(agreement).rebid_as.first_day == date(2028, 1, 1)
    correct_default(programme.utility, agreement, from_day=date(2028, 1, 16), costs=Decimal(0))
    assert defaulted(agreement).is_open and later.products.count() == 1


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_an_issued_invoice_stays_and_a_secondary_one_pays_the_rest(programme, agreement, is_withdrawn):
    accept_hours(programme, "Commercial", 100)
    programme.wait(on(12, 6))
    whole = SettlementMonth(programme.tenant, NOVEMBER).draft(agreement.company).total
    declare(programme, agreement, NOV_16)
    programme.wait(hours=1)
    first, *_ = [issue(programme, key) for key in "ABC"]
    programme.wait(hours=1)
    assert NOVEMBER not in months_to_settle(programme.tenant, timezone.localdate())
    if is_withdrawn:
        withdraw_default(programme.utility, agreement)
    else:
        correct_default(programme.utility, agreement, from_day=DEC_16, costs=Decimal(0))
    assert NOVEMBER in months_to_settle(programme.tenant, timezone.localdate())
    first.refresh_from_db()
    assert 0 < first.total < whole == first.total + issue(programme, "A").total


@pytest.mark.parametrize(
    ("costs", "says"),
    [(1500, "The supplier still owes $500.00."), (-500, "The utility owes the supplier $500.00.")],
)
def test_accounts_payable_and_other_agreements_show_a_balance_until_it_is_paid(
    programme, agreement, costs, says
):
    def notes(month):
        sheet = payable_sheet(programme.tenant, month)
        return " ".join(row[sheet.header.index("Note")] for row in sheet.rows)

    run = programme.auction([product_values("R", 10, "60.00", customer_class="Other")], {"A": 1}, name="Next")
    run.play(A={"R": 1})
    accept(run)
    url = programme.tenant.url("agreement", run.auction.agreements.get().pk)
    declare(programme, agreement, NOV_16, costs)
    accept_hours(programme, "Commercial", 100)
    issue(programme, "A")
    page = words(programme.client(programme.supplier("A")).get(url))
    for text in (page, notes(NOVEMBER), notes(date(2028, 1, 1))):
        assert "is in default from" in text and says in text
    with pytest.raises(Refused, match=r"\$0.01 to \$500.00"):
        record_payment(programme.utility, agreement, amount=Decimal(501))
    url = programme.tenant.url("pay-costs", agreement.pk)
    assert programme.client(programme.utility).post(url, {"amount": "500"}).status_code == 302
    assert "Nothing is owed." in notes(NOVEMBER) and not notes(date(2028, 1, 1))


def test_each_page_shows_what_follows_before_anything_changes(programme, agreement):
    client = programme.client(programme.utility)

    def step(name, data, says):
        before, url = standing(programme, agreement), programme.tenant.url(name, agreement.pk)
        assert url in client.get(programme.tenant.url("agreement", agreement.pk)).text
        assert says in words(client.post(url, data))
        assert standing(programme, agreement) == before
        assert go_on(client, url, data).status_code == 302
        return standing(programme, agreement)["agreement"]

    declared = {"from_day": "2027-11-16", "costs": "5,000", "reason": "Gone"}
    assert step("declare-default", declared, "$5,000.00") == ("Defaulted", NOV_16, 5000, 4000)
    corrected = {"from_day": "2027-12-16", "costs": "-250", "paid": "0"}
    assert step("correct-default", corrected, "$1,000.00 that was drawn") == ("Defaulted", DEC_16, -250, -250)
    assert step("withdraw-default", {}, "in force again") == ("Complete", None, 0, 0)
