import pytest

from bidding.engine.draw import Draw
from bidding.engine.drawings import drawings_of, explain
from bidding.engine.record import record_from
from settlement.proof.bundle import Unproven
from settlement.proof.verify import Kept, examine
from tests.programme import case
from tests.proof import forgeries, honest
from tests.proof.wandering import wander


def check(case):
    kept = Kept(case.keys, case.commitments, case.fingerprints, case.mails, case.receipts)
    try:
        summary = examine(case.bundle, kept).summary()
    except Unproven as fault:
        assert fault.check == case.code, fault
    else:
        assert case.code is None
        assert {name: summary[name] for name in case.findings} == case.findings


@pytest.mark.parametrize("case", forgeries.cases(), ids=lambda case: case.name)
def test_each_forgery_is_caught_by_name_and_nothing_else_is(case):
    check(case)


@pytest.mark.parametrize("scenario", honest.SCENARIOS)
def test_no_honest_bundle_is_refused(programme, scenario):
    check(honest.case_of(scenario.__name__, scenario(programme)))


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.exhaustive) for n in range(1, 25))])
def test_nor_is_one_from_buttons_pressed_at_random(programme, seed):
    check(honest.case_of(f"seed {seed}", wander(programme, seed)))


def test_the_explanation_of_a_draw_adds_up_to_its_result():
    record = record_from(case("printed-two-products"))
    number, drawings = list(drawings_of(record))[-1]
    (rollback,) = (
        each for each in explain(Draw(record.setup.seed, number), drawings) if each.purpose == "rollback"
    )
    returned = [row.tranche.bidder for row in rollback.tranches if row.fate == "Rolled back"]
    assert (number, returned.count("A"), returned.count("B"), len(rollback.tranches)) == (4, 15, 7, 54)
    assert [row.ticket for row in rollback.tranches] == sorted(row.ticket for row in rollback.tranches)
