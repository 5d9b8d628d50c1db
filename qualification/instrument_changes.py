"""Changes to the credit instruments: one applicant proposes, the utility decides, all may use."""

from auctions.changes import preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company, tell_role
from qualification.models import InstrumentChange
from qualification.windows import require_window
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Person, Role, Upload

MAX_PROPOSALS = 50


def propose(actor: Actor, auction: Auction, *, kind: str, wording: str, redline: Upload | None) -> None:
    with preparing(actor, auction) as change:
        require_window(change.auction, actor.own_company, 1, change.now)
        if auction.instrument_changes.filter(company=actor.own_company).count() >= MAX_PROPOSALS:
            raise Refused(f"The limit is {MAX_PROPOSALS} proposals an auction.")
        auction.instrument_changes.create(
            company=actor.own_company, kind=kind, wording=wording, redline=redline, at=change.now
        )
        change.log("instrument_change.proposed", company=actor.own_company.name, kind=kind)
        tell_role(
            change, Role.UTILITY, "a change to a credit instrument is proposed", wording, page="applications"
        )


def decide_on(actor: Actor, proposal: InstrumentChange, *, accepted: bool, comment: str) -> None:
    with preparing(actor, proposal.auction) as change:
        if not change.auction.instrument_changes.filter(pk=proposal.pk, accepted=None).update(
            accepted=accepted, comment=comment
        ):
            raise Refused("This proposal has been decided.")
        change.log("instrument_change.decided", kind=proposal.kind, accepted=accepted)
        if accepted:
            applicants = Person.objects.filter(
                memberships__company__applications__auction=change.auction
            ).distinct()
            body = (
                "Any bidder may use this wording in the "
                f"{proposal.get_kind_display().lower()}:\n\n{proposal.wording}"
            )
            tell(change, applicants, "a change to a credit instrument is accepted", body, page="applications")
        else:
            tell_company(
                change, proposal.company, "your proposed change was refused", comment, page="applications"
            )
