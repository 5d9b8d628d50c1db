"""What a ruling needs where the utility and the regulator review it with the manager."""

from collections.abc import Iterator

from auctions.changes import AuctionChange
from formats.values.text import listed, moment, money
from qualification.associations.comments import view_of
from qualification.associations.models import AssociationCase, Comment
from qualification.models import Group
from tenants.errors import Refused
from tenants.models import BUYERS, Company, Role
from tenants.notices.sending import has_regulator, overseers_in_words
from tenants.safeguards.approvals import require_approval
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import InputWarning, warn


def terms_of(group: Group) -> list[str]:
    terms = []
    if group.affiliates:
        terms.append("They are affiliates.")
    if group.shares_caps:
        terms.append("They share one load cap and one credit cap.")
    elif group.affiliates and group.auction.rules.affiliates_share_credit_cap:
        terms.append("They share one credit cap.")
    if group.security_per_tranche is not None:
        terms.append(f"Their pre-bid security is {money(group.security_per_tranche, 0)} per tranche.")
    if excluded := [company.name for company in group.excluded.all()]:
        terms.append(f"Excluded from the auction: {listed(excluded)}.")
    if _stance_of(group) == Comment.Stance.INDEPENDENT:
        terms.append("They may bid independently.")
    return terms


def require_agreement(change: AuctionChange, group: Group, replaced: dict[Company, str]) -> None:
    """Of a ruling that has just been stored, and is undone until the utility agrees.

    `replaced` has the terms under which each member stood before, if any.
    """
    auction, members = change.auction, list(group.members.all())
    names = listed(company.name for company in members)
    cases = list(auction.association_cases.filter(members__in=members).distinct())
    weighed = {company for case in cases for company in case.members.all()}
    if unseen := [company.name for company in members if company not in {*weighed, *replaced}]:
        raise Refused(
            f"The utility and the regulator have not seen a case about {listed(unseen)}. Raise a case on "
            "the Associations page first.",
            field="members",
        )
    warn(change, [warning for case in cases for warning in _warnings(change, case, group, names)])
    intent = Intent(
        f"Rule on the association of {names}",
        follows=terms_of(group),
        told=[f"{listed(['Each member', *overseers_in_words(auction.tenant)])}, with the reason."],
        facts=[
            ("Auction", auction.name),
            *(("Replaces", terms) for terms in sorted(set(replaced.values()))),
        ],
        basis=" ".join(str(case.pk) for case in cases),
        approver=Role.UTILITY,
        evidence=change.actor.url("association", auction.pk, cases[0].pk) if cases else "",
    )
    require_approval(change, intent, reason=group.reason, roles=BUYERS)


def _stance_of(group: Group) -> Comment.Stance:
    if group.excluded.exists():
        return Comment.Stance.EXCLUDE
    shares_credit = group.affiliates and group.auction.rules.affiliates_share_credit_cap
    is_restricted = group.shares_caps or shares_credit or group.security_per_tranche is not None
    return Comment.Stance.RESTRICT if is_restricted else Comment.Stance.INDEPENDENT


def _warnings(
    change: AuctionChange, case: AssociationCase, group: Group, names: str
) -> Iterator[InputWarning]:
    view = view_of(case, Role.REGULATOR)
    if view is None and has_regulator(change.actor.tenant):
        yield InputWarning("regulator-unheard", f"The regulator has not commented on {names}.")
    elif view and view.stance and view.stance != _stance_of(group):
        yield InputWarning(
            "regulator-differs",
            f"The regulator's view of {names} is “{view.get_stance_display()}”. This ruling is "
            f"“{_stance_of(group).label}”.",
        )
    for enquiry in case.enquiries.filter(answered_at=None, due_at__gt=change.now):
        due = moment(enquiry.due_at or change.now, change.actor.tenant.zone)
        yield InputWarning(
            "evidence-awaited",
            f"{enquiry.company} has until {due} to answer the questions about its associations.",
        )
