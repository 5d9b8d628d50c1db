"""Changes to the credit instruments: one applicant proposes, the utility decides, all may use.

An alternate form of guaranty follows the same steps, but only its applicant may use it.
"""

from django.db.models import Q

from auctions.changes import preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company, tell_role
from qualification.credit.proposal_windows import for_alternates, for_changes, require_open
from qualification.models import InstrumentChange
from qualification.selectors import bar_on
from tenants.actors import Actor
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Person, Role, Upload
from tenants.notices.sending import people_with

MAX_PROPOSALS = 50


def propose(actor: Actor, auction: Auction, *, kind: str, wording: str, redline: Upload | None) -> None:
    with preparing(actor, auction) as change:
        if kind == InstrumentChange.Kind.GUARANTY and not change.auction.rules.guaranty_changes:
            raise Refused("This auction's rules allow no changes to the form of guaranty.", field="kind")
        if kind != InstrumentChange.Kind.ALTERNATE_GUARANTY:
            require_open(change.auction, for_changes(change.auction), "proposed changes", change.now)
        else:
            require_open(change.auction, for_alternates(change.auction), "alternate guaranties", change.now)
        if sanction := bar_on(change.auction, actor.own_company):
            raise Refused(
                f"Your company may not participate. {sanction.get_kind_display()}: {sanction.reason}"
            )
        if auction.instrument_changes.filter(company=actor.own_company).count() >= MAX_PROPOSALS:
            raise Refused(f"Your company has reached the limit of {MAX_PROPOSALS} proposals per auction.")
        auction.instrument_changes.create(
            company=actor.own_company, kind=kind, wording=wording, redline=redline, at=change.now
        )
        change.log("instrument_change.proposed", company=actor.own_company.name, kind=kind)
        if kind == InstrumentChange.Kind.ALTERNATE_GUARANTY:
            subject, body = "an alternate form of guaranty", f"From {actor.own_company}. {wording}"
            tell(change, people_with(actor.tenant, *CREDIT_STAFF), subject, body, page="applications")
        else:
            subject = "a change to a credit instrument is proposed"
            tell(
                change,
                people_with(actor.tenant, Role.UTILITY, Role.CREDIT),
                subject,
                wording,
                page="applications",
            )
        if not people_with(actor.tenant, Role.UTILITY, Role.CREDIT).filter(is_active=True):
            body = (
                f"{actor.own_company} has made a proposal on a credit instrument. Only the utility can "
                "decide on the proposal, and nobody has that role yet. Invite someone on the People page."
            )
            tell_role(change, Role.MANAGER, "invite the utility's staff", body, page="applications")


def submit_alternate_guaranty(
    actor: Actor, auction: Auction, *, guarantor: str, in_ordinary_use: bool, comparison: str, form: Upload
) -> None:
    if auction.rules.alternate_guaranty == "before-part-1" and not in_ordinary_use:
        raise Refused(
            "The utility considers only a form that the guarantor already uses in its ordinary business.",
            field="in_ordinary_use",
        )
    use = "uses" if in_ordinary_use else "does not use"
    wording = f"The guarantor, {guarantor}, {use} this form in its ordinary business.\n{comparison}"
    propose(actor, auction, kind=InstrumentChange.Kind.ALTERNATE_GUARANTY, wording=wording, redline=form)


def decide_on(actor: Actor, proposal: InstrumentChange, *, accepted: bool, comment: str) -> None:
    require_duty(actor, Role.CREDIT, shared=True)
    with preparing(actor, proposal.auction) as change:
        if not change.auction.instrument_changes.filter(pk=proposal.pk, accepted=None).update(
            accepted=accepted, comment=comment
        ):
            raise Refused("This proposal has already been decided.")
        change.log("instrument_change.decided", kind=proposal.kind, accepted=accepted)
        if proposal.kind == InstrumentChange.Kind.ALTERNATE_GUARANTY:
            if not accepted and not comment:
                raise Refused("Explain what a revised form would need.", field="comment")
            body = (
                f"You may {'' if accepted else 'not '}use your alternate form of guaranty in place of the "
                f"standard form.\n\n{comment}"
            )
            subject = "decision on your form of guaranty"
            tell_company(change, proposal.company, subject, body.strip(), page="applications")
        elif accepted:
            # Before Part 1, the proposer has no application.
            applied = Q(memberships__company__applications__auction=change.auction)
            applicants = Person.objects.filter(applied | Q(memberships__company=proposal.company)).distinct()
            body = (
                "Any bidder may use this wording in the "
                f"{proposal.get_kind_display().lower()}:\n\n{proposal.wording}"
            )
            tell(change, applicants, "a change to a credit instrument is accepted", body, page="applications")
        else:
            tell_company(
                change, proposal.company, "your proposed change was rejected", comment, page="applications"
            )
