"""The log's grammar from the start on: only what the site's clock and controls can write, in their order."""

from datetime import timedelta

from settlement.proof import windows
from settlement.proof.bundle import Unproven
from settlement.proof.entries import PLACED_AT_OPENING, Entry, LoggedRound, arrival_of, same, time_of
from settlement.proof.kinds import Place, place_of

_UNPUBLISHED = ("scheduled", "open", "held", "ended")
# The stages of the latest round in which each kind may come, and the stage that it leaves if that is another.
_STEPS: dict[str, tuple[tuple[str, ...], str | None]] = {
    "round.opened": (("scheduled",), "open"),
    "auction.paused": (("scheduled", "open"), None),
    "auction.resumed": (("scheduled", "open"), None),
    "round.retimed": (("scheduled", "open", "held"), None),
    "extension.asked": (("open", "held"), None),
    "extension.deemed": (("open",), None),
    "round.extended": (("open",), None),
    "round.held": (("open", "held"), "held"),
    "round.reopened": (("held",), "open"),
    "round.let_close": (("held",), None),
    "round.ended": (("open", "held"), "ended"),
    "round.decided": (("ended",), None),
    "discretion.ended": (("ended",), None),
    "round.published": (("ended",), "published"),
    "bidder.barred": (_UNPUBLISHED, None),
    "bidder.readmitted": (_UNPUBLISHED, None),
}
_WHILE_PAUSED = ("auction.resumed", "round.retimed", "extension.asked", "bidder.barred", "bidder.readmitted")
_WITH_A_WINDOW = (
    *("round.opened", "auction.paused", "auction.resumed", "round.retimed"),
    *("round.extended", "round.held", "round.reopened", "round.ended"),
)
# These are written together, so only a note can come between them.
_FOLLOWED_BY = {
    "auction.started": ("round.scheduled",),
    "extension.deemed": ("round.extended",),
    "round.let_close": ("round.ended", "round.held"),
    "round.decided": ("discretion.ended", "round.published"),
    "discretion.ended": ("round.published",),
    "round.published": ("round.scheduled", "auction.closed"),
}
_PRECEDED_BY = {
    "round.scheduled": ("auction.started", "round.published"),
    "auction.closed": ("round.published",),
}


def follow_rounds(entries: list[Entry]) -> list[LoggedRound]:
    """Every round that was laid. That of a cancellation is unpublished."""
    reader = _Reader()
    for entry in entries:
        reader.read(entry)
    return reader.rounds


def _out_of_place(entry: Entry, why: str) -> Unproven:
    return Unproven("sequence", f"entry {entry['number']} ({entry['action']}) {why}.")


class _Reader:
    def __init__(self) -> None:
        self.rounds: list[LoggedRound] = []
        self.timetable = windows.Timetable()
        self.started: Entry = {}
        self.previous = ""
        # The time of `round.opened`, while only automatic bids have followed it.
        self.opened_at: str | None = None
        self.standing: set[str] = set()
        self.confirmations: set[str] = set()
        self.uncuttable: set[str] = set()
        self.closing_previews: set[int] = set()

    def read(self, entry: Entry) -> None:
        action, data = entry["action"], entry["data"]
        if action in ("plan.changed", "plan.shortened", "auction.started"):
            self.timetable.note(entry)
        elif action == "standing_bid.left":
            self.standing.add(data["bidder"])
        elif action == "standing_bid.withdrawn":
            self.standing.discard(data["bidder"])
        if place_of(action) is not Place.BIDDING:
            return
        if action not in _FOLLOWED_BY.get(self.previous, (action,)) or (
            self.previous not in _PRECEDED_BY.get(action, (self.previous,))
        ):
            raise _out_of_place(entry, f"cannot follow {self.previous}")
        self._read_bidding(entry)
        self.previous = action
        if action != "bid.confirmed" or data["channel"] not in PLACED_AT_OPENING:
            self.opened_at = entry["at"] if action == "round.opened" else None

    def _read_bidding(self, entry: Entry) -> None:
        action, data = entry["action"], entry["data"]
        if "bidder" in data and data["bidder"] not in self.started["names"]:
            raise _out_of_place(entry, "names a bidder that is not in the auction")
        if action == "auction.started":
            self.started = data
        elif action == "round.scheduled":
            self._lay(entry)
        elif action == "auction.cancelled":
            previews = sorted(self.closing_previews)
            if not same(data.get("closing_previews", previews), previews):
                raise _out_of_place(entry, "misstates which closing results had been previewed")
        elif action in ("bid.late", "bid.missed"):
            windows.check_refusal(entry, self._round(entry, earliest=1))
        elif action == "round.previewed":
            if not self._round(entry, earliest=1).ended:
                raise _out_of_place(entry, "previews a round whose bidding had not ended")
            self.closing_previews |= {data["round"]} if data["closes"] else set()
        elif action == "bid.confirmed":
            self._take_bid(entry, self._round(entry, earliest=len(self.rounds)))
        elif action != "auction.closed":
            self._step(entry, self._round(entry, earliest=len(self.rounds)))

    def _round(self, entry: Entry, *, earliest: int) -> LoggedRound:
        number = entry["data"]["round"]
        if not earliest <= number <= len(self.rounds):
            raise _out_of_place(entry, f"is about round {number}, but the latest is {len(self.rounds)}")
        round: LoggedRound = self.rounds[number - 1]
        return round

    def _lay(self, entry: Entry) -> None:
        self.rounds.append(LoggedRound(entry["data"]))
        windows.check_state(entry, self._round(entry, earliest=len(self.rounds)))
        self.timetable.check(entry)

    def _take_bid(self, entry: Entry, round: LoggedRound) -> None:
        data = entry["data"]
        bidder, arrived = data["bidder"], arrival_of(data)
        windows.check_bid_in_window(entry, round, opened_just_now=self.opened_at == entry["at"])
        if bidder in round.barred:
            raise _out_of_place(entry, f"takes a bid from {bidder}, which was barred")
        if data["channel"] == "standing" and bidder not in self.standing:
            raise _out_of_place(entry, f"places a standing bid, but {bidder} had left none")
        if data["confirmation"] in self.confirmations:
            raise _out_of_place(entry, f"repeats the confirmation {data['confirmation']}")
        self.confirmations.add(data["confirmation"])
        round.confirmed.append(data)
        if arrived >= round.arrivals.get(bidder, arrived):
            round.bids[bidder], round.arrivals[bidder] = data["bid"], arrived
            round.counting[bidder] = data["confirmation"]
        if (overdue := time_of(data["confirmed_at"]) - round.closes_at) >= timedelta(0):
            round.overdue.append(overdue)

    def _step(self, entry: Entry, round: LoggedRound) -> None:
        action = entry["action"]
        stages, next_stage = _STEPS[action]
        if round.stage not in stages or not self._may_come(action, round):
            state = "paused" if round.stopped_at else round.stage
            raise _out_of_place(entry, f"cannot come here, with its round {state}")
        if action in _WITH_A_WINDOW:
            # The first release's demo skipped the wait for a round without logging it.
            windows.check_move(entry, round, may_skip="kind" not in self.started)
        self._apply(entry, round)
        round.stage = next_stage or round.stage
        if action in _WITH_A_WINDOW:
            round.window = entry["data"]
            windows.check_state(entry, round)

    def _may_come(self, action: str, round: LoggedRound) -> bool:
        if round.stopped_at and action not in _WHILE_PAUSED:
            return False
        if action == "auction.resumed":
            return round.stopped_at is not None
        if action in ("extension.asked", "extension.deemed"):
            return not round.extended
        if action == "round.extended":
            return round.extension_due and not round.extended
        if action in ("round.ended", "round.held") and round.stage == "held":
            return self.previous in ("round.let_close", "round.retimed")
        return True

    def _apply(self, entry: Entry, round: LoggedRound) -> None:
        action, data = entry["action"], entry["data"]
        if action == "auction.paused":
            round.stopped_at = windows.request_time(entry, round)
        elif action == "auction.resumed":
            round.stopped_at = None
        elif action in ("extension.asked", "extension.deemed"):
            if action == "extension.asked":
                windows.request_time(entry, round)
            round.extension_due = True
        elif action == "round.extended":
            round.extended = True
        elif action == "round.ended":
            round.ended = True
        elif action == "bidder.barred":
            round.barred.add(data["bidder"])
        elif action == "bidder.readmitted":
            round.barred.discard(data["bidder"])
        elif action == "round.decided":
            round.decisions = {key: data[key] for key in ("new_targets", "next_prices") if key in data}
            if self.uncuttable & data.get("new_targets", {}).keys():
                raise _out_of_place(entry, "lowers a target after the discretion to do so had ended")
        elif action == "discretion.ended":
            self.uncuttable.update(data["products"])
        elif action == "round.published":
            round.published = data
