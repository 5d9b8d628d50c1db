"""Applications filled in as a fictional supplier would."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.core.files.base import ContentFile

from auctions.models import Auction
from qualification.applications import applying
from qualification.applications.answers import is_asked
from qualification.applications.indicative_offers import field_names
from qualification.applications.questions import letters_required, sections_of
from qualification.associations.declaration import ASSOCIATION_KINDS
from qualification.credit import guaranties
from qualification.credit.caps import caps_of, hold_until
from qualification.models import Application
from qualification.reviewing import deciding
from qualification.reviewing.completeness import awaits_review, send_complete_notice
from qualification.security.deposits import record_instrument
from tenants.actors import Actor
from tenants.files.uploads import store_document
from tenants.models import Upload


def sample_file(actor: Actor, name: str) -> Upload:
    return store_document(actor, ContentFile(f"{name}: a fictional document.\n".encode(), name=f"{name}.txt"))


def apply(
    actor: Actor,
    auction: Auction,
    part: int,
    answers: dict[str, Any],
    *,
    submit: bool = True,
    files: dict[str, list[Upload]] | None = None,
) -> Application:
    """Selects every box, certifies everything and attaches what is required, unless it is given."""
    application = applying.start(actor, auction, part)
    questions = [question for section in sections_of(application) for question in section.questions]
    typed: dict[str, Any] = {q.name: "on" for q in questions if q.kind == "tick"}
    typed |= {q.name: "yes" for q in questions if q.name.startswith("certify_") and q.choices}
    missing = [
        q
        for q in questions
        if q.kind == "files" and q.required and not application.answers.get(q.name) and is_asked(q, answers)
    ]
    added = {
        q.name: [sample_file(actor, f"{actor.company} {q.name}")]
        for q in missing
        if q.name not in (files or {})
    }
    replaced = frozenset(file["id"] for name in files or {} for file in application.answers.get(name, []))
    applying.save_draft(actor, auction, part, typed | answers, added=added | (files or {}), removed=replaced)
    if submit:
        applying.submit(actor, auction, part)
    return auction.applications.get(pk=application.pk)


def part1_answers(actor: Actor, **more: str) -> dict[str, str]:
    person = actor.own_person
    contacts = {
        f"{who}_{what}": value
        for who, name in (
            ("representative", person.name),
            ("delegate", "Dee Legate"),
            ("credit_contact", person.name),
        )
        for what, value in (("name", name), ("email", person.email), ("phone", "555-0142"))
    }
    return contacts | {
        "address": "1 Example Street, Exampleton",
        "pjm": "member",
        "pjm_name": actor.own_company.name[:6].upper(),
        "relies_on": "own",
        "rating_sp": "BBB",
        "rating_moodys": "Baa2",
        "judgments": "none",
        "agreements": "no",
        "signer_name": person.name,
        "signer_title": "President",
        **more,
    }


def part2_answers(actor: Actor, auction: Auction, tranches: int, **more: Any) -> dict[str, Any]:
    """An offer of so many tranches, spread over the products, with a letter of credit to match."""
    products = list(auction.products.all())
    offer = dict.fromkeys(products, 0)
    for _ in range(tranches):
        offer[max(products, key=lambda product: product.target - offer[product])] += 1
    return {
        **{
            name: str(n)
            for p, most in offer.items()
            for name, n in zip(field_names(p), (most // 2, most), strict=True)
        },
        **{tie.name: "no" for tie in ASSOCIATION_KINDS},
        "tie_ownership": "yes" if more.get("associates") else "no",
        "security_kind": "letter-of-credit",
        "security_amount": str(tranches * caps_of(auction, actor.own_company).security_per_tranche),
        "security_issuer": "First Fictional Bank",
        "cash_return": "First Fictional Bank, account 0000",
        "security_expiry": (hold_until(auction) + timedelta(days=30)).isoformat(),
        **more,
    }


def receive_security(manager: Actor, application: Application) -> None:
    said = application.submitted
    expiry = hold_until(application.auction) + timedelta(days=30)
    values = {
        "kind": said["security_kind"],
        "amount": Decimal(said["security_amount"]),
        "issuer": said["security_issuer"],
        "expires_on": expiry,
    }
    record_instrument(manager, application.auction, application.company, values)


def receive_letters(manager: Actor, application: Application) -> None:
    auction, company = application.auction, application.company
    rate = guaranties.rate_of(auction.applications.get(company=company, part=1)) or 0
    for kind in letters_required(application):
        record_instrument(
            manager, auction, company, {"kind": kind, "amount": rate * deciding.offered(application)}
        )


def accept(manager: Actor, application: Application) -> None:
    if application.part == 2:
        receive_security(manager, application)
        receive_letters(manager, application)
    elif guaranties.lacks_amount(part1 := application.auction.applications.get(pk=application.pk)):
        kept = {name: getattr(part1, name) for name in ("assessed_cap", "needs_reference", "assessment")}
        deciding.assess_credit(manager, part1, guaranty_per_tranche=Decimal(1_000_000), **kept)
    if awaits_review(application.auction.applications.get(pk=application.pk)):
        send_complete_notice(manager, application)
    deciding.decide(manager, application, accept=True)
