"""Sets up an auction from a file and runs it to the close, through the API.

    TICKDOWN_TOKEN=td_... python managing_client.py https://auctions.example auction.toml

The token needs the scope "Read and manage". If there are warnings, the script stops before round 1. Fix the
file or add --despite-warnings, and run the script again. It resumes the auction that has the same name.
"""

import argparse
import os
import sys
import time
import tomllib
from datetime import UTC, datetime
from typing import Any

import httpx


class Api(httpx.Client):
    def call(self, address: str, body: dict[str, Any] | None = None) -> Any:
        answer = self.get(address) if body is None else self.post(address, json=body)
        if answer.status_code == 202:
            sys.exit("This step needs a second person's approval. Run the script again once it is approved.")
        if answer.is_error:
            sys.exit(f"{address}: {answer.json()['message']}")
        return answer.json() if answer.content else None

    def found_or_made(self, address: str, thing: dict[str, Any]) -> Any:
        same = (each for each in self.call(address) if each["name"] == thing["name"])
        return next(same, None) or self.call(address, thing)


def set_up(api: Api, auction: str, plan: dict[str, Any]) -> None:
    for utility in plan["utilities"]:
        api.found_or_made("utilities/", utility)
    api.call(f"{auction}rules/", {"rules": plan.get("rules", {})})
    api.call(f"{auction}schedule/", plan.get("schedule", {}))
    api.call(f"{auction}products/", {"products": plan["products"]})
    for name, eligibility in plan["bidders"].items():
        company = api.found_or_made("companies/", {"name": name})
        api.call(f"{auction}bidders/", {"company": company["id"], "eligibility": eligibility})


def start(api: Api, auction: str, *, despite_warnings: bool) -> None:
    found = api.call(f"{auction}checks/")
    for warning in found["warnings"]:
        print(f"Warning: {warning['message']}")
    if not found["ready"]:
        sys.exit(" ".join(check["problem"] for check in found["checks"] if check["stops_start"]))
    if found["warnings"] and not despite_warnings:
        sys.exit("The auction was not started, because of the warnings. Fix them or add --despite-warnings.")
    api.call(f"{auction}controls/announce-prices/", {})
    api.call(f"{auction}controls/start/", {})


def run(api: Api, auction: str) -> None:
    """Publishes each round that is awaiting review. A round on hold is left for a person to decide."""
    shown = None
    while (state := api.call(auction))["state"] not in ("closed", "cancelled"):
        round, stage = state["board"]["round"], state["stage"]
        if (round, stage) != shown:
            shown = round, stage
            print(f"Round {round}: {stage}", flush=True)
        if stage == "review":
            api.call(f"{auction}controls/publish/", {"round": round})
        time.sleep(0.25)
    for award in api.call(f"{auction}awards/")["awards"] if state["state"] == "closed" else ():
        print(f"{award['company']} won {award['tranches']} of {award['product']} at ${award['price']}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Set up an auction and run it.")
    parser.add_argument("site")
    parser.add_argument("file", type=argparse.FileType("rb"))
    parser.add_argument("--despite-warnings", action="store_true")
    options = parser.parse_args()
    plan = tomllib.load(options.file)
    token = {"Authorization": f"Bearer {os.environ['TICKDOWN_TOKEN']}"}
    with Api(base_url=f"{options.site}/api/v1/", headers=token, timeout=30) as api:
        on = str(plan.get("date") or datetime.now(UTC).astimezone().date())
        made = api.found_or_made(
            "auctions/", {"name": plan["name"], "date": on, "rulebook": plan["rulebook"]}
        )
        auction = f"auctions/{made['id']}/"
        print(f"Auction {made['id']}", flush=True)
        if made["status"] == "preparing":
            set_up(api, auction, plan)
            start(api, auction, despite_warnings=options.despite_warnings)
        run(api, auction)


if __name__ == "__main__":
    main()
