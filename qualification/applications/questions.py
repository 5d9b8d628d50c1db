"""What Part 1 and Part 2 ask. The form, its checks and the printed copy all follow from this."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from auctions.models import Auction
from auctions.rulebooks.rules import Rules
from formats.values.text import money
from qualification.applications.cash_documents import CASH_PAPERS
from qualification.applications.indicative_offers import asked_names, field_names
from qualification.applications.list_destruction import undertakings
from qualification.associations.declaration import ANSWERS, ASSOCIATION_KINDS
from qualification.contacts.named import nominees_help
from qualification.credit.guaranties import letter_in_words, needs_letter
from qualification.credit.ratings import AGENCIES
from qualification.models import Application
from qualification.selectors import qualified_companies

Kind = Literal["line", "text", "email", "one", "list", "several", "tick", "count", "money", "day", "files"]
Choices = tuple[tuple[str, str], ...]
CANNOT = "cannot"


@dataclass(frozen=True, slots=True)
class ApplicationQuestion:
    name: str
    label: str
    kind: Kind = "line"
    required: bool = True
    choices: Choices = ()
    help: str = ""
    # Asked only when another question has this answer.
    only_if: tuple[str, str] | None = None
    # For an indicative offer: the product's code, and the price as it is shown.
    offered_at: tuple[str, str] | None = None


@dataclass(frozen=True, slots=True)
class Section:
    key: str
    title: str
    questions: tuple[ApplicationQuestion, ...]


def sections_of(application: Application) -> list[Section]:
    return _part1(application.auction) if application.part == 1 else _part2(application)


def _contact(key: str, who: str) -> Iterator[ApplicationQuestion]:
    yield ApplicationQuestion(f"{key}_name", f"{who}: name")
    yield ApplicationQuestion(f"{key}_email", f"{who}: email", "email")
    yield ApplicationQuestion(f"{key}_phone", f"{who}: phone")


def _credit_details(rules: Rules) -> Iterator[ApplicationQuestion]:
    if rules.asks_judgments:
        yield ApplicationQuestion(
            "judgments",
            "Rulings or judgments that have materially affected that entity's finances",
            "one",
            choices=(("none", "There are none"), ("some", "There are some")),
        )
        yield ApplicationQuestion(
            "judgments_which", "Describe each ruling or judgment", "text", only_if=("judgments", "some")
        )
    if rules.asks_credit_contact:
        yield from _contact("credit_contact", "Credit contact")


def _cash_papers(rules: Rules) -> Iterator[ApplicationQuestion]:
    for name, label in CASH_PAPERS.items() if rules.cash_needs_papers else ():
        kind: Kind = "text" if name == "cash_return" else "files"
        note = (
            f"Only your company and the {rules.manager_title} see these instructions and the two documents "
            "above."
        )
        yield ApplicationQuestion(
            name, label, kind, help=note * (kind == "text"), only_if=("security_kind", "cash")
        )


def _certifications(statements: tuple[str, ...]) -> Section:
    questions = []
    for statement in dict.fromkeys(statements):
        # Named after its words, so that an answer never carries over to a reworded statement.
        name = f"certify_{hashlib.sha256(statement.encode()).hexdigest()[:10]}"
        questions += [
            ApplicationQuestion(
                name,
                statement,
                "one",
                choices=(("yes", "We certify this"), (CANNOT, "We cannot certify this")),
            ),
            ApplicationQuestion(
                f"{name}_why", "Explain why you cannot certify this", "text", only_if=(name, CANNOT)
            ),
        ]
    return Section("certifications", "Certifications", tuple(questions))


_AUTHORITY = Section(
    "authority",
    "Authority to bind the company",
    (
        ApplicationQuestion("signer_name", "Signed by"),
        ApplicationQuestion("signer_title", "Signer's title"),
        ApplicationQuestion(
            "can_bind",
            "This person has the power to bind the company, and signs this application for it.",
            "tick",
        ),
    ),
)


_RELATED = ApplicationQuestion(
    "related",
    "Your parent company, and related companies that may also apply",
    "text",
    required=False,
    help="Enter one legal name per line: sister companies, subsidiaries, or any company that shares your "
    "bidding staff. Naming them now lets you get a ruling before your indicative offer is due.",
)
_ASSOCIATION_QUESTIONS = tuple(
    ApplicationQuestion(kind.name, kind.question, "one", choices=ANSWERS, help=kind.help)
    for kind in ASSOCIATION_KINDS
)


_PJM_STATUS = {
    "member": "a PJM member in good standing",
    "market-participant": "a PJM Market Participant",
    "participant-and-lse": "a PJM Market Participant and a Load Serving Entity in PJM",
    "participant-lse-and-transmission-customer": "a PJM Market Participant, a Load Serving Entity in PJM and "
    "a PJM Transmission Customer, with the PJM agreements and E-Accounts that the supply requires",
}


def _pjm_choices(rules: Rules) -> Choices:
    later = "one" if rules.pjm_status in ("member", "market-participant") else "all of these"
    return (
        ("member", f"is {_PJM_STATUS[rules.pjm_status]}"),
        ("will-be", f"is not yet, but nothing stops it from being {later} by the start of delivery"),
    )


def _part1(auction: Auction) -> list[Section]:
    needed = auction.rules.ratings_required
    ratings = (
        ApplicationQuestion(
            f"rating_{agency}",
            f"{name} rating",
            "list",
            required=False,
            choices=tuple(zip(scale, scale, strict=True)),
        )
        for agency, (name, scale) in AGENCIES.items()
    )
    return [
        Section(
            "contacts",
            "Company and contacts",
            (
                ApplicationQuestion("address", "Company address", "text"),
                *_contact("representative", "Authorized representative"),
                *_contact("delegate", "Delegate"),
                ApplicationQuestion(
                    "nominees",
                    "Nominees",
                    "text",
                    required=False,
                    help=nominees_help(auction.rules),
                ),
            ),
        ),
        Section(
            "pjm",
            "Standing with PJM",
            (
                ApplicationQuestion("pjm", "The company", "one", choices=_pjm_choices(auction.rules)),
                ApplicationQuestion("pjm_name", "PJM short name", only_if=("pjm", "member")),
            ),
        ),
        Section(
            "credit",
            "Credit",
            (
                ApplicationQuestion(
                    "relies_on",
                    "The application relies on the financial standing of",
                    "one",
                    choices=(("own", "the company itself"), ("guarantor", "a guarantor")),
                    help="Enter that entity's senior unsecured debt ratings or, if it has none, its issuer "
                    "ratings." + (f" At least {needed} are required." if needed else ""),
                ),
                ApplicationQuestion(
                    "guarantor", "Guarantor's legal name", only_if=("relies_on", "guarantor")
                ),
                *ratings,
                *_credit_details(auction.rules),
                ApplicationQuestion("statements", "Financial statements and proof of ratings", "files"),
                ApplicationQuestion(
                    "statements_current", "These are the latest statements and ratings that exist.", "tick"
                ),
            ),
        ),
        Section(
            "agreements",
            "Bidding agreements",
            (
                ApplicationQuestion(
                    "agreements",
                    "Is the company in a joint venture, consortium or other arrangement about this auction?",
                    "one",
                    choices=(("no", "No"), ("yes", "Yes")),
                ),
                ApplicationQuestion(
                    "agreements_with",
                    "Name the parties and describe the arrangement",
                    "text",
                    only_if=("agreements", "yes"),
                ),
                *([_RELATED] if auction.rules.guided_declaration else []),
            ),
        ),
        _certifications(auction.rules.part1_certifications + undertakings(auction.rules, 1)),
        _AUTHORITY,
    ]


def _offer_question(name: str, code: str, price: str) -> ApplicationQuestion:
    return ApplicationQuestion(name, f"{code} at {price}", "count", required=False, offered_at=(code, price))


def _part2(application: Application) -> list[Section]:
    auction = application.auction
    others = tuple((str(c.pk), c.name) for c in qualified_companies(auction) if c != application.company)
    offer = [
        _offer_question(name, product.code, money(price or 0))
        for product in auction.products.all()
        for name, price in zip(field_names(product), (product.min_price, product.max_price), strict=True)
    ]
    if not auction.has_clock:
        offer = [
            ApplicationQuestion(name, product.code, "count", required=False, offered_at=(product.code, ""))
            for product in auction.products.all()
            for name in asked_names(product)
        ]
    associations = (
        *(_ASSOCIATION_QUESTIONS if auction.rules.guided_declaration else ()),
        ApplicationQuestion(
            "associates",
            "Qualified Bidders with which you are associated",
            "several",
            False,
            others,
            "Include affiliates, and any other relationship that could keep you from competing with each "
            "other.",
        ),
        ApplicationQuestion(
            "associates_how",
            "Describe each association",
            "text",
            required=False,
            help="For each bidder that you selected, describe the relationship and how you keep your bids "
            "independent.",
        ),
    )
    by_letter = ("security_kind", "letter-of-credit")
    letters = tuple(
        ApplicationQuestion(name, label, "files") for name, label in letters_required(application).items()
    )
    return [
        Section(
            "associations",
            "Associations and advisors",
            (
                # With no other Qualified Bidder there is nobody to be tied to.
                *(associations if others else ()),
                ApplicationQuestion(
                    "advisors",
                    "Advisors on this auction",
                    "text",
                    required=False,
                    help="List anyone outside the company who helps with your strategy, or with valuing "
                    "tranches "
                    "or their risks. Enter one name and firm per line.",
                ),
            ),
        ),
        Section("offer", "Indicative offer", tuple(offer)),
        Section(
            "security",
            "Pre-bid security",
            (
                ApplicationQuestion(
                    "security_kind",
                    "Form of security",
                    "one",
                    choices=(("cash", "cash"), ("letter-of-credit", "a letter of credit")),
                ),
                ApplicationQuestion("security_amount", "Amount ($)", "money"),
                ApplicationQuestion("security_issuer", "Issuing bank", only_if=by_letter),
                ApplicationQuestion("security_expiry", "Expiration date", "day", only_if=by_letter),
                ApplicationQuestion(
                    "security_copy",
                    "Copy of the letter of credit or wire confirmation",
                    "files",
                    required=False,
                ),
                *_cash_papers(auction.rules),
                *letters,
            ),
        ),
        _certifications(auction.rules.part2_certifications + undertakings(auction.rules, 2)),
        _AUTHORITY,
    ]


def letters_required(application: Application) -> dict[str, str]:
    """Each is named as the kind of instrument that the manager must record."""
    part1 = application.auction.applications.get(company=application.company, part=1)
    letters = {}
    if needs_letter(part1):
        letters["letter-of-intent"] = letter_in_words(part1)
    if part1.needs_reference:
        letters["letter-of-reference"] = "Letter of reference from a bank"
    return letters
