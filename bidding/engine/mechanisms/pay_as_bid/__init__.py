"""The `pay-as-bid` mechanism: one sealed round, in which each product's lowest offers win."""

from bidding.engine.mechanisms.parts import MechanismRules, RoundRules
from bidding.engine.mechanisms.pay_as_bid import evaluation, offers
from bidding.engine.mechanisms.pay_as_bid.record import RECORD
from bidding.engine.state import Phase

RULES = MechanismRules(
    start=offers.start,
    rounds={
        Phase.SEALED: RoundRules(
            check_bid=offers.check_bid, default_bid=None, end=evaluation.end, narrate=evaluation.narrate
        )
    },
    record=RECORD,
)
