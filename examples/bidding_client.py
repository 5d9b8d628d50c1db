"""Bids on every product whose price covers your cost, through the API, until the auction closes.

    TICKDOWN_TOKEN=td_... python bidding_client.py https://auctions.example AUCTION_ID 58.50

The last argument is your cost in $/MWh. The token needs the scope "Read and bid".
"""

import os
import sys
import time
import uuid
from decimal import Decimal
from typing import Any

import httpx


def choose_bid(state: dict[str, Any], cost: Decimal) -> dict[str, Any]:
    board, position = state["board"], state["position"]
    prices = {product: Decimal(price) for product, price in board["prices"].items()}
    last_price = str(min([cost, *map(Decimal, board["previous_prices"].values())]))
    if board["phase"] == "sealed":
        return {"offers": [{"tranches": position["must_offer"], "price": last_price}]}
    held = {product: sum(position["lots"].get(product, {}).values()) for product in prices}
    # Tranches on a product whose price did not fall must stay.
    tranches = {product: 0 if product in board["ticked"] else held[product] for product in prices}
    for product in sorted(prices, key=lambda product: -prices[product]):
        if prices[product] >= cost:
            spare = position["eligibility"] - sum(tranches.values())
            tranches[product] = min(board["targets"][product], tranches[product] + spare)
    withdraws = board["mechanism"] == "exit-price" and sum(tranches.values()) < sum(held.values())
    return {"tranches": tranches, "exit_price": last_price if withdraws else None}


def confirm(api: httpx.Client, bid: dict[str, Any]) -> dict[str, Any]:
    # With the same key on every attempt, a retry can never make a second bid.
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    for _ in range(30):
        try:
            answer = api.post("bids/", json=bid, headers=headers)
            if not answer.is_server_error:
                return dict(answer.json())
        except httpx.TransportError:
            pass
        time.sleep(1)
    sys.exit("The auction system is not responding. Call the help desk.")


def main(site: str, auction: str, cost: str) -> None:
    token = {"Authorization": f"Bearer {os.environ['TICKDOWN_TOKEN']}"}
    with httpx.Client(base_url=f"{site}/api/v1/auctions/{auction}/", headers=token) as api:
        while (state := api.get("").raise_for_status().json())["state"] not in ("closed", "cancelled", "out"):
            if state["state"] == "open" and state["due_to_bid"] and not state["confirmed"]:
                round = state["board"]["round"]
                answer = confirm(api, {"round": round, **choose_bid(state, Decimal(cost))})
                print(f"Round {round}: {answer.get('confirmation') or answer['message']}", flush=True)
            time.sleep(0.5)
        for award in api.get("awards/").json().get("awards", []):
            print(f"Won {award['tranches']} of {award['product']} at ${award['price']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
