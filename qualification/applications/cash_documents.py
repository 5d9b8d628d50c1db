"""A bidder's tax form and bank details are for itself and the manager, whoever else may read its Part 2."""

from typing import Any

from tenants.actors import Actor
from tenants.models import Role

CASH_PAPERS = {
    "cash_tax_form": "Your tax form (W-9)",
    "cash_bank_letter": "Your bank details on company letterhead, signed and dated",
    "cash_return": "Wiring instructions for returning the cash",
}


def sees_cash_papers(actor: Actor) -> bool:
    """Assumes that the actor may read the application."""
    return actor.company is not None or actor.has(Role.MANAGER)


def as_seen_by(actor: Actor, sections: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if sees_cash_papers(actor):
        return sections
    withheld = {"text": "Visible only to the bidder and the manager", "files": [], "was": ""}
    return [
        section | {"rows": [row | withheld if row.get("private") else row for row in section["rows"]]}
        for section in sections
    ]
