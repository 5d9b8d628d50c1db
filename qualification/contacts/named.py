"""Who is named, and changing that after Part 1 is locked."""

import re
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell_company
from auctions.rulebooks.rules import Rules
from formats.values.text import count, listed
from qualification.models import Application
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company

OFFICERS = ("representative", "delegate")
ANSWERS = (*(f"{who}_{what}" for who in OFFICERS for what in ("name", "email", "phone")), "nominees")
_ADDRESS = re.compile(r"[^\s<>(),;:\"]*@[^\s<>(),;:\"]*")


@dataclass(frozen=True, slots=True)
class NamedContact:
    role: str
    name: str
    email: str
    phone: str = ""


def submitted_part1(auction: Auction, company: Company) -> Application | None:
    """A mock borrows the real auction's."""
    return Application.under(auction=auction, company=company).filter(part=1, submissions__number=1).first()


def present_answers(part1: Application) -> dict[str, Any]:
    return part1.submitted | dict(part1.later_contacts)


def named_contacts(auction: Auction, company: Company) -> list[NamedContact]:
    """Each address once, under its first role."""
    if (part1 := submitted_part1(auction, company)) is None:
        return []
    said = present_answers(part1)
    officers = [
        NamedContact(
            who, said[f"{who}_name"].strip(), said[f"{who}_email"].strip().lower(), said[f"{who}_phone"]
        )
        for who in OFFICERS
    ]
    nominees = [found for line in _lines(said.get("nominees", "")) if (found := _nominee(line))]
    by_address: dict[str, NamedContact] = {}
    for contact in (*officers, *nominees[: auction.rules.most_nominees]):
        by_address.setdefault(contact.email, contact)
    return list(by_address.values())


def uses_contacts(rules: Rules) -> bool:
    return rules.contacts_get_notices or rules.contacts_may_bid


def nominees_help(rules: Rules) -> str:
    if not uses_contacts(rules):
        return (
            "List others to keep informed, with one name and email address per line. They get accounts "
            "only if the "
            "manager invites them."
        )
    uses = ["are emailed when a notice is waiting"] * rules.contacts_get_notices
    uses += ["can be allowed to give backup bids"] * rules.contacts_may_bid
    return (
        f"List up to {rules.most_nominees}, with one name and email address per line. Like the "
        f"representative and the delegate, they {listed(uses)}."
    )


def nominees_fault(rules: Rules, typed: str) -> str:
    lines = _lines(typed) if uses_contacts(rules) else []
    if len(lines) > rules.most_nominees:
        return f"The rules allow {count(rules.most_nominees, 'nominee')}, but you entered {len(lines)}."
    wrong = next((line for line in lines if _nominee(line) is None), "")
    return wrong and f"“{wrong[:80]}” needs a name and one email address."


def _lines(typed: str) -> list[str]:
    return [line.strip() for line in typed.splitlines() if line.strip()]


def _nominee(line: str) -> NamedContact | None:
    addresses = _ADDRESS.findall(line)
    name = " ".join(re.sub(r"[<>(),;:\"]", " ", _ADDRESS.sub("", line)).split()).strip(" -–")
    if len(addresses) != 1 or not name or len(addresses[0]) > 254:
        return None
    try:
        validate_email(addresses[0])
    except ValidationError:
        return None
    return NamedContact("nominee", name[:200], addresses[0].lower())


def change_contacts(actor: Actor, auction: Auction, answers: dict[str, str]) -> None:
    company = actor.own_company
    with changing(actor, auction) as change:
        part1 = submitted_part1(change.auction, company)
        if part1 is None or part1.auction_id != auction.pk:
            raise Refused("Name your contacts in Part 1 first.")
        if fault := nominees_fault(change.auction.rules, answers["nominees"]):
            raise Refused(fault, field="nominees")
        before = {contact.email for contact in named_contacts(change.auction, company)}
        part1.later_contacts = {name: answers[name] for name in ANSWERS}
        # So that the answer to a deficiency notice does not bring the old ones back.
        part1.answers |= part1.later_contacts
        part1.save(update_fields=["later_contacts", "answers"])
        named = named_contacts(change.auction, company)
        company.contact_passphrases.filter(email__in=before - {each.email for each in named}).delete()
        change.log("application.contacts_changed", company=company.name)
        people = listed(f"{each.name} ({each.email})" for each in named)
        body = f"{actor.own_person.name} changed your company's named contacts. They are now {people}."
        tell_company(change, company, "your named contacts", body, page="applications")
