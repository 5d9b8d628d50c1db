"""What, in two submitted applications, suggests that their companies are associated."""

import re
from collections.abc import Iterator
from typing import Any

from auctions.models import Auction
from formats.values.legal_forms import LEGAL_FORMS
from qualification.associations.declaration import YES
from qualification.credit.commitments import affiliates_of
from qualification.models import Application, Group
from tenants.models import Company

_LEFT_OUT = LEGAL_FORMS | {"the"}
_NO_NAME = {"", "none", "no", "na", "n a", "not applicable"}


def signs_in(application: Application) -> Iterator[tuple[Company, str]]:
    """Each other applicant that this one points to, and why. Drafts say nothing."""
    auction, company = application.auction, application.company
    submitted = auction.applications.filter(part=1, submissions__number=1).select_related("company")
    others = submitted.exclude(company=company).exclude(status=Application.Status.REJECTED)
    if application.part == 2:
        named = application.submitted.get("associates", [])
        for other in others.filter(company__in=named):
            yield other.company, f"{company} declares an association with {other.company} in Part 2."
        return
    family = affiliates_of(auction, company) if auction.rules.joint_association_review else []
    for other in (*others, *_applied_elsewhere(auction, company)):
        both = " and ".join(sorted([company.name, other.company.name]))
        reasons = [*_names(application, other.company), *_names(other, company)]
        if _backers(application.submitted) & _backers(other.submitted):
            reasons.append(f"{both} name the same guarantor or related company.")
        if _contacts(application.submitted) & _contacts(other.submitted):
            reasons.append(f"{both} give the same person as a contact.")
        if other.company in family:
            reasons.append(f"{both} have been ruled to be affiliates.")
        yield from ((other.company, reason) for reason in reasons)


def _applied_elsewhere(auction: Auction, company: Company) -> list[Application]:
    """The last Part 1 of each company that sits this auction out, where an affiliate would still use the cap.

    A pair that has been ruled on needs no second ruling.
    """
    if not (auction.rules.cases_need_ruling and auction.rules.affiliates_share_credit_cap):
        return []
    submitted = Application.of(auction.tenant).filter(part=1, submissions__number=1)
    rulings = Group.of(auction.tenant).filter(members=company)
    ruled = {member for ruling in rulings for member in ruling.members.all()}
    others = (
        submitted.filter(auction__kind=Auction.Kind.REAL)
        .exclude(company__in=submitted.filter(auction=auction).values("company"))
        .exclude(company__in=ruled)
        .exclude(status=Application.Status.REJECTED)
        .exclude(auction__status=Auction.Status.CANCELLED)
    )
    return list({other.company_id: other for other in others.order_by("auction__date")}.values())


def look_affiliated(auction: Auction, companies: list[Company]) -> bool:
    """Two of them name the same guarantor or related company, or declare common ownership."""
    backers: list[str] = []
    for company in companies:
        submitted = company.applications.filter(submissions__number=1)
        if (
            part1 := submitted.filter(part=1, auction__date__lte=auction.date)
            .order_by("auction__date")
            .last()
        ):
            backers += _backers(part1.submitted) | {_plain(company.name)}
        part2 = submitted.filter(part=2, auction=auction).first()
        said = part2.submitted if part2 else {}
        if said.get("tie_ownership") == YES and {str(c.pk) for c in companies} & set(said["associates"]):
            return True
    return len(set(backers)) < len(backers)


def part1_associations(answers: dict[str, Any]) -> dict[str, str]:
    """What a Part 1 says of other companies, less what is left in a question that no longer applies."""
    said = {
        "guarantor": answers.get("relies_on") == "guarantor" and answers.get("guarantor"),
        "bidding agreement": answers.get("agreements") == "yes" and answers.get("agreements_with"),
        "related companies": answers.get("related"),
    }
    return {what: text for what, text in said.items() if text and _plain(text) not in _NO_NAME}


def _names(application: Application, other: Company) -> Iterator[str]:
    name, own = _plain(other.name), _plain(application.company.name)
    for what, text in part1_associations(application.submitted).items():
        words = f" {_plain(text)} "
        if f" {name} " in f" {own} " and name != own:
            # "Acme Retail" does not name "Acme" by naming itself.
            words = words.replace(f" {own} ", " ")
        if name and f" {name} " in words:
            yield f"{application.company} names {other} in Part 1, under its {what}."


def _backers(answers: dict[str, Any]) -> set[str]:
    said = part1_associations(answers)
    lines = [said.get("guarantor", ""), *said.get("related companies", "").splitlines()]
    return set(map(_plain, lines)) - _NO_NAME


def _contacts(answers: dict[str, Any]) -> set[str]:
    emails = (answers.get(f"{who}_email", "") for who in ("representative", "delegate"))
    return {email.strip().casefold() for email in emails} - {""}


def _plain(name: str) -> str:
    """So that "Acme Power, L.L.C." is "ACME POWER LLC"."""
    words = re.findall(r"\w+", name.casefold().replace(".", ""))
    return " ".join(word for word in words if word not in _LEFT_OUT)
