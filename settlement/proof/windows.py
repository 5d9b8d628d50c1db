"""When a round takes bids: each change of its window must be one that the entry's own control can make."""

from datetime import datetime, timedelta
from typing import Any

from settlement.proof.bundle import Unproven
from settlement.proof.entries import PLACED_AT_OPENING, Entry, LoggedRound, arrival_of, time_of

_TIMER_SLACK = timedelta(milliseconds=1)
_CHANNELS = ("website", "api", "phone", "fax", "email", *PLACED_AT_OPENING)


class Timetable:
    """The planned lengths and gaps, as far as the log has given them."""

    def __init__(self) -> None:
        self._plan = {"early_rounds": 2}
        self._shortened = False

    def note(self, entry: Entry) -> None:
        """Takes in `plan.changed`, `plan.shortened` or `auction.started`."""
        self._shortened |= entry["action"] == "plan.shortened"
        is_start = entry["action"] == "auction.started"
        for name, value in (entry["data"].get("plan", {}) if is_start else entry["data"]).items():
            if name == "early_rounds" or name.endswith("_seconds"):
                if is_start and self._plan.get(name, value) != value:
                    raise Unproven("window", f"the plan's {name} at the start is not as it was last saved.")
                self._plan[name] = int(value)

    def check(self, entry: Entry) -> None:
        """For `round.scheduled`. A length that is not logged is learned from the first round to have it."""
        number, (opens, closes) = entry["data"]["round"], _window(entry["data"])
        length, name = (closes - opens).total_seconds(), self._name("round", number)
        if not self._shortened:
            self._plan.setdefault(name, int(length))
        planned = self._plan.get(name, 0)
        if length < planned or (length > planned and not self._shortened):
            raise Unproven("window", f"round {number} is scheduled with a length other than the planned one.")
        gap = self._plan.get(self._name("gap", number - 1), 0) if number > 1 else 0
        if (opens - time_of(entry["at"])).total_seconds() < gap:
            raise Unproven("window", f"round {number} is scheduled to open sooner than was planned.")

    def _name(self, what: str, number: int) -> str:
        return f"early_{what}_seconds" if number <= self._plan["early_rounds"] else f"{what}_seconds"


def _window(data: dict[str, Any]) -> tuple[datetime, datetime]:
    return time_of(data["opens_at"]), time_of(data["closes_at"])


def check_move(entry: Entry, round: LoggedRound, *, may_skip: bool) -> None:
    """`round` is as it stood before the entry."""
    action, at, number = entry["action"], time_of(entry["at"]), entry["data"]["round"]
    opens, closes = _window(entry["data"])
    same_opening, same_length = opens == round.opens_at, closes - opens == round.closes_at - round.opens_at
    unmoved = same_opening and same_length
    if action == "round.opened":
        round.skipped_to = may_skip and not unmoved and same_length and opens == at
        allowed = (unmoved and at >= opens) or round.skipped_to
    elif action == "auction.resumed" and round.stage == "open":
        assert round.stopped_at is not None, "only a paused round resumes"
        allowed = same_opening and closes - round.closes_at == at - round.stopped_at
    elif action == "auction.resumed":
        allowed = same_length and opens >= round.opens_at
    elif action == "round.retimed":
        opening_allowed = same_opening or (round.stage == "scheduled" and opens >= at)
        allowed = opening_allowed and (closes == round.closes_at or closes > at)
    elif action == "round.extended":
        allowed = same_opening and closes > round.closes_at
    elif action == "round.reopened":
        allowed = same_opening and closes > at
    else:
        allowed = unmoved
    if action in ("round.extended", "round.held", "round.ended") and round.closes_at - at > _TIMER_SLACK:
        what = action.removeprefix("round.")
        raise Unproven("window", f"round {number} was {what} before its deadline.")
    if not allowed:
        raise Unproven(
            "window",
            f"entry {entry['number']} ({action}) gives round {number} a window that no control explains.",
        )


def check_state(entry: Entry, round: LoggedRound) -> None:
    """`round` is as it stands after the entry."""
    accepting = round.stage == "open" and round.stopped_at is None
    if entry["data"]["accepting"] is not accepting or round.opens_at >= round.closes_at:
        raise Unproven("window", f"entry {entry['number']} gives a window that its round cannot have had.")


def request_time(entry: Entry, round: LoggedRound) -> datetime:
    """Of a pause or a request for an extension."""
    arrived = time_of(entry["data"].get("arrived_at", entry["at"]))
    if arrived > time_of(entry["at"]) or arrived >= round.closes_at:
        raise Unproven("window", f"the request of entry {entry['number']} did not arrive in time.")
    return arrived


def check_bid_in_window(entry: Entry, round: LoggedRound, *, opened_just_now: bool) -> None:
    data, arrived = entry["data"], arrival_of(entry["data"])
    is_taking = round.stage in ("open", "held") and (round.stopped_at is None or arrived < round.stopped_at)
    if data["channel"] in PLACED_AT_OPENING:
        bears_its_times = arrived == time_of(data["confirmed_at"]) == round.opens_at
        bears_its_times &= opened_just_now and data["bidder"] not in round.bids
    else:
        bears_its_times = arrived <= time_of(data["confirmed_at"]) == time_of(entry["at"])
    in_time = round.opens_at <= arrived < round.closes_at
    if not (is_taking and in_time and bears_its_times and data["channel"] in _CHANNELS):
        arrival = f" and arrived at {data['arrived_at']}" if "arrived_at" in data else ""
        raise Unproven(
            "window",
            f"bid {data['confirmation']} of {data['bidder']} bears the time {data['confirmed_at']}{arrival}, "
            f"which is not when round {data['round']} took it by the channel {data['channel']!r}.",
        )


def check_refusal(entry: Entry, round: LoggedRound) -> None:
    """For `bid.late` and `bid.missed`."""
    data, at = entry["data"], time_of(entry["at"])
    arrived = time_of(data.get("arrived_at", entry["at"]))
    # A review records nothing, so it is late if its answer is.
    counts_from = at if data.get("step") == "review" else arrived
    is_late = entry["action"] == "bid.late"
    # The first release had no `bid.missed`, and called late whatever came once the round had ended.
    was_late = counts_from >= round.closes_at or (round.ended and "arrived_at" not in data)
    if arrived > at or is_late != was_late or not (is_late or round.ended):
        raise Unproven(
            "window",
            f"entry {entry['number']} refuses a bid of {data['bidder']} as {entry['action'][4:]}, "
            f"which does not fit its arrival and round {data['round']}'s deadline.",
        )
    counting = round.counting.get(data["bidder"])
    if data.get("deadline", round.window["closes_at"]) != round.window["closes_at"] or (
        data.get("counts_instead", counting) != counting
    ):
        raise Unproven("window", f"entry {entry['number']} misstates the deadline, or the bid that counts.")
