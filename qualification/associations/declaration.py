"""The kinds of association that an applicant is asked about, in Tickdown's own words and examples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

YES = "yes"
ANSWERS = (("no", "No"), (YES, "Yes, or we are not sure"))


@dataclass(frozen=True, slots=True)
class AssociationKind:
    name: str
    topic: str
    question: str
    declare: str
    # The nearest thing that is not an association by itself.
    but_not: str = ""

    @property
    def help(self) -> str:
        return f"For example: {self.declare}" + (
            f" Not an association by itself: {self.but_not}" if self.but_not else ""
        )


ASSOCIATION_KINDS = (
    AssociationKind(
        "tie_ownership",
        "Ownership",
        "Does another bidder own part of you, do you own part of one, or do you have an owner in common?",
        "you and another bidder are subsidiaries of one parent, or have agreed to merge.",
        "an index fund holds shares in both, with no say in either's bids.",
    ),
    AssociationKind(
        "tie_people",
        "People",
        "Does anyone direct, manage or work on bids for both you and another bidder?",
        "one trading desk prices for both, or one risk committee approves both bids.",
        "a former employee now works there, and knows nothing of your plans for this auction.",
    ),
    AssociationKind(
        "tie_credit",
        "Credit",
        "Does another bidder back you financially, do you back one, or do you share a guarantor?",
        "one company guarantees you both, or another bidder pays for your pre-bid security.",
        "the same bank issues both letters of credit.",
    ),
    AssociationKind(
        "tie_agreement",
        "Agreements",
        "Do you have any understanding with another bidder about this auction, written or not?",
        "a joint venture, a consortium, bidding as its agent, or sharing what either of you wins.",
        "you belong to the same trade association.",
    ),
    AssociationKind(
        "tie_supply",
        "Supply contracts",
        "Does a contract with another bidder reveal how either of you will bid, or reward a way of bidding?",
        "it will supply whatever you win, and you must tell it your lowest price.",
        "ordinary trades in standard power products, on terms that say nothing of your bids.",
    ),
    AssociationKind(
        "tie_advisor",
        "Advisors and information",
        "Do you share an advisor with another bidder, or does either of you know the other's plans?",
        "one consultant values tranches for both, or you have seen its indicative offer.",
        "you subscribe to the same published price forecast.",
    ),
    AssociationKind(
        "tie_other",
        "Anything else",
        "Could anything else let you act together with another bidder, or keep you from competing "
        "vigorously?",
        "your lead bidder is married to theirs, or you earn more if it wins.",
    ),
)


def admitted(answers: dict[str, Any]) -> list[AssociationKind]:
    return [kind for kind in ASSOCIATION_KINDS if answers.get(kind.name) == YES]


def declaration_faults(answers: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if kinds := admitted(answers):
        topics = ", ".join(kind.topic.lower() for kind in kinds)
        if not answers.get("associates"):
            yield "associates", f"Select the bidders that these answers refer to: {topics}."
        if not answers.get("associates_how"):
            yield "associates_how", f"Describe the association for: {topics}."
