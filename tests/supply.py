"""A closed auction, and the moves that tests make after it."""

from settlement import agreements, decision
from tests.programme import product_values
from tickdown.demo.applicants import sample_file


def closed(programme, preset="firstenergy-ohio", *, product=None, **tranches):
    """Ten tranches at $60, closed in round 1 with each bidder's bid."""
    values = product_values("P1", 10, "60.00") | (product or {})
    run = programme.auction([values], {key: max(1, n) for key, n in tranches.items()}, preset=preset)
    run.play(**{key: {values["code"]: n} for key, n in tranches.items()})
    assert run.auction.is_closed
    return run


def accept(run):
    decision.record_order(run.programme.manager, run.auction, order="Order 1", rejected=[])
    run.auction.refresh_from_db()


def complete(run, key):
    supplier = run.programme.supplier(key)
    agreement = run.auction.agreements.get(company=supplier.company)
    agreements.record_signature(supplier, agreement, sample_file(supplier, f"Signed by {key}"))
    agreements.record_credit(run.programme.utility, agreement)
    return agreement
