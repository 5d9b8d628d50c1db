"""The demo's Information Website: its text, documents and questions."""

from datetime import date, timedelta

from django.core.files.base import ContentFile

from auctions.models import Auction
from formats.values.text import money
from formats.writing.spreadsheets import Sheet, Value, to_csv
from infosite import publishing, questions
from infosite.models import Document
from qualification.account_requests import approval
from settlement.contracts.lines import procurements_of
from tenants.actors import Actor
from tenants.files.uploads import store_document
from tickdown.demo import cast, documents
from tickdown.demo.paper import Paper

_ANSWERED = {
    "Can security be posted in cash?": "Yes, by wire, or as a letter of credit.",
    "Does the load cap apply to each utility, or to the whole auction?": "To the whole auction. On any one "
    "product, a bidder may bid up to that product's tranche target.",
    "Is a tranche a fixed number of megawatts?": "No. It is a fixed share of its class's load in every hour. "
    "The MW figure is that share of the class's peak, as a guide.",
}


def fill_site(coming: Auction, today: date) -> None:
    manager = cast.actor("manager")
    about = (
        f"{documents.BUYERS}, the four fictional utilities of Exampleton Power, buy the electricity "
        "for their default-service customers in these auctions."
    )
    publishing.save_text(manager, about=about, contact="Max Manager, (614) 555-0102, manager@demo.example")
    rules = {"": _rules(coming, 1), "Clarifies the load cap": _rules(coming, 2)}
    _publish(manager, "Bidding rules", "rules", rules)
    _publish(manager, coming.rules.agreement_name, "rules", {"": _agreement(coming)})
    _publish(manager, "Pre-bid security: what to post", "forms", {"": _security(coming)})
    _publish(manager, "Tranche targets and sizes", "data", {coming.name: _sizes(coming)})
    last = procurements_of(manager.tenant).filter(date__lte=today).latest("date")
    order = documents.order(last, "Docket EX-117", last.date + timedelta(days=1))
    _publish(manager, "Order in Docket EX-117", "filings", {last.name: order})
    _questions(manager)
    newcomer = [{"name": "Nia Newcomer", "email": "nia@demo.example", "role": "bidder"}]
    approval.request_account(
        manager.tenant, company_name="Hypothetical Hydro", phone="(614) 555-0199", people=newcomer
    )


def _publish(manager: Actor, title: str, category: str, versions: dict[str, "ContentFile[bytes]"]) -> None:
    document = Document(tenant=manager.tenant, title=title, category=category)
    for note, file in versions.items():
        publishing.add_version(manager, document, store_document(manager, file), note)


def _questions(manager: Actor) -> None:
    for asked in (*_ANSWERED, "Will there be a mock auction?"):
        questions.ask(manager.tenant, name="Quinn Curious", email="quinn@demo.example", question=asked)
    for asked, answer in _ANSWERED.items():
        question = manager.tenant.questions.get(as_asked=asked)
        questions.draft_answer(manager, question, wording=asked, answer=answer)
        questions.review_answer(cast.actor("utility"), question, approved=True, comment="")
        questions.publish_answer(manager, question)


def _rules(auction: Auction, version: int) -> "ContentFile[bytes]":
    rules, paper = auction.rules, Paper(auction.tenant.name, "Bidding rules", f"Version {version}")
    clarified = (
        " The cap is on the total over all four utilities, and is rounded down." if version > 1 else ""
    )
    terms = {
        "What is bought": "Each product is the default-service load of one utility and customer class for "
        "one term. It is bought in tranches, each a fixed share of that load.",
        "Who may bid": "A supplier qualifies with Part 1 of the application and registers with Part 2. Its "
        "indicative offer sets its initial eligibility: the most tranches that it may bid in round 1.",
        "The load cap": f"No bidder may bid for more than {rules.load_cap_percent}% of the tranches."
        + clarified,
        "Rounds": "In each round a bidder says how many tranches of each product it would supply at the "
        "announced prices. The last bid confirmed before the round ends is the one that counts. Where more "
        "is bid than the tranche target, the announced price falls for the next round.",
        "Changing a bid": "A bidder may reduce or switch tranches only from a product whose price fell. Its "
        "total can never be more than its eligibility, which falls with the tranches that it gives up.",
        "Rollback": "If reductions leave a product short of its tranche target, enough of them are rolled "
        "back, by random draw, to fill it. Those tranches stand at the higher price at which they were last "
        "bid.",
        "After the close": "The results go to the commission. Winners sign their agreements within "
        f"{rules.signing_days} business days of the close.",
    }
    documents.write_terms(paper, terms)
    return paper.file(f"Bidding rules, version {version}")


def _agreement(auction: Auction) -> "ContentFile[bytes]":
    paper = Paper(auction.tenant.name, auction.rules.agreement_name, "The form that each winner signs")
    documents.write_terms(paper, documents.AGREEMENT_TERMS)
    return paper.file(auction.rules.agreement_name)


def _security(auction: Auction) -> "ContentFile[bytes]":
    rate, paper = (
        auction.rules.security_per_tranche,
        Paper(auction.tenant.name, "Pre-bid security", auction.name),
    )
    paper.paragraph(
        f"Post {money(rate, 0)} for each tranche that you offer at the maximum starting prices, in cash or "
        "as a standby letter of credit. It is due with Part 2."
    )
    paper.table(["Tranches offered", "Security"], [[str(n), money(n * rate, 0)] for n in (1, 5, 10, 20)])
    paper.paragraph(f"Address letters of credit to {documents.BUYERS}.")
    return paper.file("Pre-bid security")


def _sizes(auction: Auction) -> "ContentFile[bytes]":
    header = ["Product", "Utility", "Class", "First day", "Last day", "Tranche target", "MW per tranche"]
    rows: list[list[Value]] = [
        [p.code, p.utility, p.customer_class, p.first_day, p.last_day, p.target, p.tranche_mw]
        for p in auction.products.all()
    ]
    return ContentFile(to_csv(Sheet("Tranches", header, rows)), name="Tranche targets and sizes.csv")
