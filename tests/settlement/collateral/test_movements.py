"""Collateral belongs to the counterparty, and changes only by movements."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.utils import timezone

from qualification.models import Movement
from settlement.agreements import defaults, forfeiture, lifecycle
from settlement.collateral import movements
from settlement.collateral.balances import Collateral, collateral_on
from settlement.collateral.corrections import correct_instrument
from settlement.collateral.expiry import send_expiry_alerts
from settlement.collateral.reversals import reverse_movement
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards import proposals
from tenants.safeguards.approvals import NeedsApproval
from tests.reading import words
from tests.supply import accept, closed, complete

EXPIRY = date(2027, 11, 15)
LETTER = {"kind": "letter-of-credit", "number": "LC-1", "issuer": "A bank", "expires_on": EXPIRY}
DEFAULT = {"reason": "Gone", "from_day": date(2027, 10, 11)}


@pytest.fixture
def agreement(programme):
    run = closed(programme, A=6, B=4)
    accept(run)
    return complete(run, "A")


def post(programme, amount, **values):
    values = (values or {"kind": "cash"}) | {"amount": Decimal(amount)}
    return movements.post_collateral(programme.utility, programme.supplier("A").company, values)


def standing(programme, day=None):
    found = collateral_on(programme.tenant, day or timezone.localdate())
    return found.get((programme.supplier("A").company.pk, None), Collateral())


def read(programme, actor, *route):
    return words(programme.client(actor).get(programme.tenant.url(*route)))


def go_to(programme, day):
    programme.wait(datetime.combine(day, time(11), programme.tenant.zone), serving=False)


def test_each_day_keeps_its_own_balance_and_a_reversal_reaches_back(programme, agreement):
    first, utility = timezone.localdate(), programme.utility
    letter = post(programme, 1_000_000, **LETTER)
    post(programme, 50_000_000, kind="guaranty", issuer="A parent")
    programme.wait(days=1)
    movements.amend_collateral(utility, letter, amount=Decimal(1_500_000), expires_on=date(2027, 12, 31))
    programme.wait(days=1)
    movements.return_collateral(utility, letter, amount=Decimal(200_000))
    movements.draw_collateral(utility, letter, amount=Decimal(300_000), reason="Unpaid")
    days = [*(first + timedelta(n) for n in range(-1, 3)), date(2027, 12, 31), date(2028, 1, 1)]
    assert [standing(programme, day).held / 1000 for day in days] == [0, 1000, 1500, 1000, 1000, 0]
    assert standing(programme).guaranty == 50_000_000

    programme.wait(days=1)
    for ordinal in (3, 2):
        reverse_movement(utility, letter.movements.get(ordinal=ordinal), reason="Another supplier's")
    assert [standing(programme, day).held / 1000 for day in days] == [0, 1000, 1000, 700, 0, 0]
    for number, complaint in (
        (2, "already been reversed"),
        (1, "cannot be voided"),
        (5, "Correct that entry"),
    ):
        with pytest.raises(Refused, match=complaint):
            reverse_movement(utility, letter.movements.get(ordinal=number), reason="Again")
    with pytest.raises(Refused, match=r"balance of \$700,000.00"):
        movements.return_collateral(utility, letter, amount=Decimal("700000.01"))
    with pytest.raises(Refused, match="already recorded"):
        post(programme, 5000, **LETTER)
    for change in (lambda rows: rows.update(amount=1), lambda rows: rows.filter(ordinal=4).delete()):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            change(Movement.of(programme.tenant))


def test_a_draw_can_be_held_as_cash_and_a_wrong_posting_is_voided(programme, agreement):
    letter = post(programme, 900_000, **LETTER)
    movements.draw_collateral(
        programme.utility, letter, amount=Decimal(900_000), reason="Lapsing", hold_as_cash=True
    )
    assert standing(programme, EXPIRY + timedelta(1)).held == 900_000
    reverse_movement(programme.utility, letter.movements.get(kind="draw"), reason="Not presented")
    assert [standing(programme, EXPIRY + timedelta(n)).held for n in (0, 1)] == [900_000, 0]
    correct_instrument(programme.utility, letter, LETTER | {"amount": Decimal(90_000)}, reason="A typo")
    assert standing(programme).held == 90_000
    reverse_movement(programme.utility, letter.movements.get(kind="posting"), reason="The wrong supplier")
    assert standing(programme) == Collateral()
    assert "LC-1 Void" in read(programme, programme.supplier("A"), "instrument", letter.pk)


def test_defaults_in_two_auctions_share_the_collateral_and_leave_a_direct_draw_alone(programme, agreement):
    later = closed(programme, product={"customer_class": "Residential"}, A=5, B=5)
    accept(later)
    second, utility, cash = complete(later, "A"), programme.utility, post(programme, 1_100_000)
    movements.draw_collateral(utility, cash, amount=Decimal(100_000), reason="Unpaid")

    def recovered():
        return [each.own_row().get().recovered for each in (agreement, second)], standing(programme).held

    lifecycle.fail(utility, agreement, costs=Decimal(700_000), **DEFAULT)
    lifecycle.fail(utility, second, costs=Decimal(800_000), **DEFAULT)
    assert recovered() == ([700_000, 300_000], 0)
    defaults.withdraw_default(utility, agreement, reason="It still serves")
    assert recovered() == ([0, 800_000], 200_000)
    defaults.withdraw_default(utility, second, reason="It still serves")
    assert recovered() == ([0, 0], 1_000_000)


def test_one_payers_collateral_does_not_pay_anothers_costs(programme, agreement):
    other = programme.tenant.utilities.create(name="Otherton")
    agreement.auction.agreements.create(company=agreement.company, utility=other)
    cash = {"kind": "cash", "amount": Decimal(500_000)}
    movements.post_collateral(programme.utility, agreement.company, cash, payer=other)
    post(programme, 200_000)
    lifecycle.fail(programme.utility, agreement, costs=Decimal(600_000), **DEFAULT)
    assert agreement.own_row().get().recovered == 200_000
    assert (
        collateral_on(programme.tenant, timezone.localdate())[agreement.company_id, other.pk].held == 500_000
    )


def test_both_sides_are_alerted_once_at_each_stage_and_an_expired_letter_says_so(programme, agreement):
    letter, supplier = post(programme, 12_000_000, **LETTER), programme.supplier("A")
    for days in (61, 60, 59, 31, 30, 11, 10, 5, 0, -1):
        go_to(programme, EXPIRY - timedelta(days))
        send_expiry_alerts()
        send_expiry_alerts()
        if days == 5:
            assert "$12,000,000.00 expires in 5 days" in read(programme, supplier, "home")
            assert "Expiring Until delivery ends" in read(programme, programme.utility, "ledger")
    for actor, days in (
        (supplier, (10, 30, 60)),
        (programme.utility, (10, 30, 60)),
        (programme.supplier("B"), ()),
    ):
        subjects = actor.person.notices.filter(subject__contains="expires").values_list("subject", flat=True)
        assert sorted(each.partition(",")[0] for each in subjects) == [
            f"A letter of credit expires in {n} days" for n in days
        ]
    for route in (["home"], ["ledger"], ["collateral", supplier.company.pk], ["instrument", letter.pk]):
        for actor in (supplier, programme.utility):
            assert "expired on nov" in read(programme, actor, *route).lower()
    with pytest.raises(Refused, match="cannot be drawn"):
        movements.draw_collateral(programme.utility, letter, amount=Decimal(1), reason="Late")

    movements.amend_collateral(programme.utility, letter, amount=letter.amount, expires_on=date(2027, 11, 25))
    send_expiry_alerts()
    assert supplier.person.notices.filter(subject__contains="expires in 9 days").count() == 1


def test_dual_approval_covers_every_way_of_taking_collateral_out(programme, agreement):
    utility, second = programme.utility, programme.person("second", Role.UTILITY)
    values = LETTER | {"amount": Decimal(1_000_000), "auction": agreement.auction}
    letter = movements.post_collateral(utility, agreement.company, values)
    Tenant.objects.update(second_approval=True)
    movements.return_collateral(utility, letter, amount=Decimal(100_000))
    Tenant.objects.update(approves_returns=True, approves_draws=True)
    steps = [
        (800_000, lambda: movements.return_collateral(utility, letter, amount=Decimal(100_000))),
        (
            700_000,
            lambda: movements.amend_collateral(utility, letter, amount=Decimal(900_000), expires_on=EXPIRY),
        ),
        (
            600_000,
            lambda: movements.draw_collateral(utility, letter, amount=Decimal(100_000), reason="Unpaid"),
        ),
        (500_000, lambda: lifecycle.fail(utility, agreement, costs=Decimal(100_000), **DEFAULT)),
        (400_000, lambda: lifecycle.add_costs(utility, agreement, costs=Decimal(100_000), reason="More")),
        (0, lambda: forfeiture.forfeit(utility, agreement, reason="Gone")),
    ]
    for left, step in steps:
        before = standing(programme).held
        with pytest.raises(NeedsApproval) as caught:
            step()
        assert standing(programme).held == before
        proposals.approve(second, proposals.propose(caught.value))
        assert standing(programme).held == left


def test_a_posting_keeps_its_document_for_its_own_supplier_alone(programme, agreement):
    url = programme.tenant.url("post-collateral", agreement.company_id)
    file = SimpleUploadedFile("bond.txt", b"The bond")
    data = {"kind": "surety-bond", "amount": "$750,000", "number": "SB-9", "issuer": "A surety", "file": file}
    assert programme.client(programme.utility).post(url, data).status_code == 302
    (posted,) = standing(programme).posted
    assert (posted.instrument.name, posted.amount) == ("Surety bond SB-9", 750_000)
    url = programme.tenant.url("collateral-document", posted.instrument.pk, 1)
    assert programme.client(programme.supplier("A")).get(url).getvalue() == b"The bond"
    assert programme.client(programme.supplier("B")).get(url).status_code == 404
