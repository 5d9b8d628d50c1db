"""Rulings on associated bidders."""

from decimal import Decimal

from auctions.changes import preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import strike_off
from formats.values.text import listed, money
from qualification.associations.joint_ruling import require_agreement, terms_of
from qualification.associations.signs import look_affiliated
from qualification.associations.warnings import altered_security, utility_not_asked
from qualification.models import Group
from qualification.selectors import name_readers
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company
from tenants.notices.sending import people_with
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import InputWarning, warn


@approvable
def rule_on_group(
    actor: Actor,
    auction: Auction,
    *,
    members: list[Company],
    excluded: list[Company],
    affiliates: bool,
    shares_caps: bool,
    security_per_tranche: Decimal | None,
    reason: str,
    ask_utility: bool = False,
) -> Group:
    """Replaces any earlier ruling on these members.

    Where the rules need the utility's agreement, `ask_utility` waits for it; without, it only warns.
    """
    with preparing(actor, auction) as change:
        if len(members) < 2:
            raise Refused("Select at least two bidders.", field="members")
        if set(excluded) - set(members):
            raise Refused("Only a member of the group can be excluded.", field="excluded")
        replaced: dict[Company, str] = {}
        for earlier in set(auction.groups.filter(members__in=members)):
            if left_out := set(earlier.members.all()) - set(members):
                raise Refused(
                    f"An earlier ruling associates these bidders with {listed(c.name for c in left_out)}. "
                    "Include the whole group, or withdraw that ruling.",
                    field="members",
                )
            replaced |= dict.fromkeys(earlier.members.all(), " ".join(terms_of(earlier)))
            earlier.withdraw(change.now)
        warnings = list(altered_security(change.auction, security_per_tranche))
        staying = [company for company in members if company not in excluded]
        is_separate = change.auction.rules.affiliates_share_credit_cap and not (affiliates or shares_caps)
        if is_separate and look_affiliated(change.auction, staying):
            message = (
                f"The applications of {listed(c.name for c in staying)} suggest that they are affiliates, "
                "which share one credit cap under the rules. This ruling leaves each with its own credit cap."
            )
            warnings.append(InputWarning("affiliates-denied", message, "affiliates"))
        warn(change, warnings)
        group = auction.groups.create(
            affiliates=affiliates,
            shares_caps=shares_caps,
            security_per_tranche=security_per_tranche,
            reason=reason,
        )
        group.members.set(members)
        group.excluded.set(excluded)
        names = [company.name for company in members]
        is_joint = change.auction.rules.joint_association_review
        if is_joint and ask_utility:
            require_agreement(change, group, replaced)
        elif is_joint:
            warn(change, [utility_not_asked(f"the ruling on {listed(names)}")])
        change.log(
            "association.ruled",
            members=names,
            excluded=[company.name for company in excluded],
            affiliates=affiliates,
            shares_caps=shares_caps,
            security_per_tranche=security_per_tranche,
            reason=reason,
        )
        for company in members:
            tell_company(
                change,
                company,
                "ruling on an association",
                f"{ruling_in_words(group, company)}\n\n{reason}",
                page="applications",
            )
        for company in excluded:
            strike_off(change, company, reason)
        overseers = people_with(actor.tenant, *name_readers(change.auction))
        body = f"The ruling concerns {listed(names)}."
        if is_joint:
            body += f" {' '.join(terms_of(group))}\n\n{reason}"
        tell(
            change,
            overseers,
            "ruling on an association",
            body,
            page="associations" if is_joint else "auction",
        )
    return group


def withdraw_ruling(actor: Actor, group: Group, reason: str) -> None:
    with preparing(actor, group.auction) as change:
        change.log("association.withdrawn", members=[c.name for c in group.members.all()], reason=reason)
        for company in group.members.all():
            tell_company(change, company, "ruling on an association withdrawn", reason, page="applications")
        if change.auction.rules.joint_association_review:
            overseers = people_with(actor.tenant, *name_readers(change.auction))
            body = f"The ruling concerned {listed(c.name for c in group.members.all())}.\n\n{reason}"
            tell(change, overseers, "ruling on an association withdrawn", body, page="associations")
        group.withdraw(change.now)


def ruling_in_words(group: Group, company: Company) -> str:
    if group.excluded.filter(pk=company.pk).exists():
        return "You are excluded from this auction."
    terms = []
    if group.shares_caps:
        terms.append("You and your associates share one load cap and one credit cap.")
    elif group.affiliates and group.auction.rules.affiliates_share_credit_cap:
        terms.append("You and your affiliates share one credit cap.")
    if group.security_per_tranche is not None:
        terms.append(f"Your pre-bid security is {money(group.security_per_tranche, 0)} per tranche.")
    return " ".join(terms) or "You may bid independently."
