"""Plays the demo's four-product auction through the real server and clock, as the visitor's program would."""

import json
import time
from pathlib import Path
from random import Random

import httpx

from auctions.models import Auction
from bidding.engine.narrative import awards_table
from bidding.engine.record import bid_document
from bidding.engine.state import Award
from bidding.models import BOARD, POSITION, Plan, Robot
from bidding.rounds.awards import named_awards
from bidding.rounds.state import named_record, stored_results
from bidding.simulation.robots import STRATEGY, Script, Strategy
from settlement.proof.export import bundle_of
from settlement.reports.files import PDF, PUBLIC_PDF, WORKBOOK, edition
from tenants.accounts.tokens import create_token
from tenants.models import Scope
from tickdown.demo import cast, scenarios
from tickdown.web.server import serving_in_background

_QUICK = {"early_rounds": 0, "round_seconds": 2, "gap_seconds": 1, "review": Plan.Review.NEVER}
_GIVE_UP_SECONDS = 180


def autoplay(out: Path | None) -> None:
    cast.create_cast()
    auction = scenarios.set_up(scenarios.FOUR_PRODUCTS, _QUICK)
    seat = Robot.under(bidder__auction=auction).get(bidder__company__name=cast.VISITOR)
    strategy = STRATEGY.validate_python(seat.strategy)
    seat.delete()
    with serving_in_background() as address:
        base = f"{address}/api/v1/auctions/{auction.pk}/"
        with _client(base, "manager", Scope.MANAGE) as manager, _client(base, "bidder", Scope.BID) as bidder:
            manager.post("controls/start/", json={"phrase": "autoplay"}).raise_for_status()
            _bid_to_the_close(bidder, manager, strategy)
    auction.refresh_from_db()
    results = stored_results(auction)
    awards = [
        Award(a.product.code, a.bidder.company.name, a.price, a.tranches) for a in named_awards(auction)
    ]
    print(f"\nWinners\n{awards_table(awards, results['unfilled'])}")
    if out:
        _write_files(auction, out)


def _write_files(auction: Auction, out: Path) -> None:
    files = {
        "bundle.zip": bundle_of(auction),
        **{name: edition(auction, name, with_assessment=False) for name in (PDF, PUBLIC_PDF, WORKBOOK)},
        "record.json": json.dumps(named_record(auction), indent=1).encode(),
        "results.json": json.dumps(stored_results(auction), indent=1).encode(),
    }
    for name, content in files.items():
        (out / name).write_bytes(content)
    print(f"\nWrote {', '.join(files)} in {out}")


def _client(base: str, key: str, scope: Scope) -> httpx.Client:
    token = create_token(cast.actor(key), name="autoplay", scope=scope, days=1)
    return httpx.Client(
        base_url=base, headers={"Authorization": f"Bearer {token}"}, trust_env=False, timeout=30
    )


def _bid_to_the_close(bidder: httpx.Client, manager: httpx.Client, strategy: Strategy | Script) -> None:
    give_up_at = time.monotonic() + _GIVE_UP_SECONDS
    while (state := bidder.get("").raise_for_status().json())["state"] != "closed":
        if time.monotonic() > give_up_at:
            raise TimeoutError(f"The auction did not close within {_GIVE_UP_SECONDS} seconds.")
        if state["state"] == "open" and state["due_to_bid"] and not state["confirmed"]:
            board = BOARD.validate_python(state["board"])
            bid = strategy.bid(board, POSITION.validate_python(state["position"]), Random(0))
            assert bid is not None
            body = {"round": board.round, **bid_document(bid)}
            answer = bidder.post(
                "bids/", json=body, headers={"Idempotency-Key": f"round-{board.round}"}
            ).json()
            prices = "  ".join(f"{product} {price}" for product, price in board.prices.items())
            print(
                f"Round {board.round:>2}  {prices}  bid {bid.total}: "
                f"{answer.get('confirmation') or answer['message']}"
            )
        elif (
            state["state"] in ("calculating", "out")
            and (console := manager.get("").json())["stage"] == "held"
        ):
            # A machine so busy that it missed its heartbeats.
            reopening = {"round": console["board"]["round"], "seconds": 2, "reason": "The server stalled."}
            manager.post("controls/reopen/", json=reopening)
        time.sleep(0.15)
