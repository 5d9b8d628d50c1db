"""The verifier refuses a kind of entry that it does not know, so each needs a place."""

import re
from pathlib import Path

from settlement.proof import kinds as placed
from tenants.log.sentences import kinds

# Written to the programme's log, or to an auction's after its end. A name with a final dot is a family.
IN_NO_BUNDLE = (
    "account.",
    "adjustment.",
    "agreement.",
    "auction.deleted",
    "awards.voided",
    "capacity.",
    "collateral.",
    "comment.",
    "company.",
    "contracts.",
    "costs.",
    "curve.",
    "data.",
    "dispute.",
    "document.",
    "forecast.",
    "hours.",
    "invitation.",
    "invoice.",
    "key.",
    "mail.",
    "margin.",
    "news.",
    "offer.",
    "opening.",
    "passphrase.",
    "payee.",
    "person.",
    "phone.",
    "question.",
    "report.",
    "restore.",
    "result.",
    "role.",
    "rulebook.",
    "safeguards.",
    "schedule.",
    "second_factor.",
    "settings.",
    "sign_on.",
    "site.",
    "surplus.",
    "token.",
)


def test_every_kind_of_entry_is_placed():
    unplaced = {kind for kind in kinds() if bool(placed.place_of(kind)) == kind.startswith(IN_NO_BUNDLE)}
    assert unplaced == set(), (
        "Add each to settlement/proof/kinds.py and docs/reference/verification.md, or else above"
    )


def test_the_specification_places_the_same_kinds():
    page = (Path(__file__).parents[3] / "docs/reference/verification.md").read_text()
    for row, expected in (("Set-up", placed.SET_UP), ("Bidding", placed.BIDDING), ("Note", placed.NOTES)):
        line = re.search(rf"^\| {row} \|.*\|(.*)\|$", page, re.MULTILINE)[1]
        assert set(re.findall(r"`(.*?)`", line)) == set(expected), row
