"""Each drawing of a replayed auction, tranche by tranche, with what it decided."""

from collections.abc import Iterator
from dataclasses import dataclass

from bidding.engine.auction import end_round, start
from bidding.engine.draw import Draw, Drawing, Tranche
from bidding.engine.record import Record

_ABOUT = {
    "drop": "Which of a bidder's dropped tranches were eligibility reductions, and which were switched",
    "add": "The order in which a bidder's added tranches are paired with the tranches that it switched",
    "rollback": "Which dropped tranches return to a product that fell short",
    "displace": "Which higher-priced tranches are displaced",
    "tie": "Which tranches at the same price win",
}


@dataclass(frozen=True, slots=True)
class DrawnTranche:
    tranche: Tranche
    message: str
    ticket: str
    fate: str


@dataclass(frozen=True, slots=True)
class Explained:
    purpose: str
    about: str
    tranches: list[DrawnTranche]


def drawings_of(record: Record) -> Iterator[tuple[int, list[Drawing]]]:
    state = start(record.setup)
    for number, round in enumerate(record.rounds, start=1):
        witness: list[Drawing] = []
        outcome = end_round(record.setup, state, round.bids, round.decisions, witness=witness)
        if witness:
            yield number, witness
        state = outcome.after


def explain(draw: Draw, drawings: list[Drawing]) -> Iterator[Explained]:
    for index, drawing in enumerate(drawings):
        rows = [
            DrawnTranche(t, draw.message(drawing.purpose, t), draw.ticket(drawing.purpose, t).hex(), fate)
            for t, fate in zip(drawing.tranches, _fates(drawing, drawings[index - 1]), strict=True)
        ]
        yield Explained(drawing.purpose, _ABOUT[drawing.purpose], rows)


def _fates(drawing: Drawing, before: Drawing) -> list[str]:
    count = len(drawing.tranches)
    if drawing.purpose == "add":
        return [f"Place {place}" for place in range(1, count + 1)]
    if drawing.purpose == "drop":
        # A bidder's added tranches are always drawn just before its dropped ones.
        reductions = ["Eligibility reduction"] * (count - len(before.tranches))
        return [*reductions, *(f"Switched to {tranche.product}" for tranche in before.tranches)][:count]
    yes, no = {"rollback": ("Rolled back", "Stays dropped"), "displace": ("Displaced", "Stays")}.get(
        drawing.purpose, ("Wins", "Does not win")
    )
    return [yes if place < drawing.taken else no for place in range(count)]
