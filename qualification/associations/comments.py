"""How the regulator is heard. A comment takes no lock on the auction, and is not in its log."""

from auctions.models import Auction
from qualification.associations.case_status import reviewers
from qualification.associations.models import AssociationCase, Comment
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Role
from tenants.notices.sending import notify, people_with

MAX_COMMENTS = 200
# After the close these two know bids that the utility may not.
ON_THE_AUCTION = (Role.MANAGER, Role.REGULATOR)


def comment(
    actor: Actor, auction: Auction, text: str, *, case: AssociationCase | None = None, stance: str = ""
) -> None:
    readers = reviewers(auction) if case else ON_THE_AUCTION
    actor.require(*readers)
    with changing_tenant(actor) as change:
        if auction.comments.filter(by=actor.own_person).count() >= MAX_COMMENTS:
            raise Refused(
                f"You have reached the limit of {MAX_COMMENTS} comments per person for this auction."
            )
        role = next(role for role in readers if actor.has(role))
        auction.comments.create(
            case=case, by=actor.own_person, role=role, at=change.now, stance=stance, text=text
        )
        change.log("comment.made", auction=auction.name, on_association=case is not None)
        notify(
            change,
            people_with(actor.tenant, *readers).exclude(pk=actor.own_person.pk),
            f"{auction.name}: a comment from the {role.label.lower()}",
            f"{actor.own_person.name} writes:\n\n{text}",
            link=actor.url("associations" if case else "comments", auction.pk),
        )


def view_of(case: AssociationCase, role: Role) -> Comment | None:
    """Its last comment that took a position, or else its last of any kind."""
    said = case.comments.filter(role=role)
    return said.exclude(stance="").last() or said.last()
