"""The papers that the demo's companies, bank and commission send in. Their figures match the site's."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from random import Random
from typing import Any

from django.core.files.base import ContentFile

from auctions.models import Auction
from formats.values.text import day, listed, money
from qualification.credit.ratings import AGENCIES
from settlement.models import Position
from tickdown.demo.cast import COMMISSION
from tickdown.demo.market import UTILITIES
from tickdown.demo.paper import Paper

BUYERS = listed(UTILITIES.values())
AGREEMENT_TERMS = {
    "What is supplied": "For each tranche, the Supplier serves a fixed share of its class's default-service "
    "load in every hour of the delivery period, however much or little that load turns out to be.",
    "Price and payment": "The utility pays the price in the schedule for each megawatt-hour. It issues a "
    "statement for each month, and a further one if the metered load is corrected.",
    "Credit": "The Supplier keeps in place the collateral that its ratings require, and reports a change of "
    "rating within two business days.",
    "Default": "If the Supplier stops delivering, the utility may terminate this agreement, replace the "
    "tranches, and recover any extra cost from the Supplier and its collateral.",
}


def statements(company: str, on: date, answers: Mapping[str, Any], *, audited: bool) -> "ContentFile[bytes]":
    year = on.year - (1 if on.month > 3 else 2)
    basis = "Audited" if audited else "Unaudited: prepared by management"
    paper = Paper(company, "Financial statements", f"Year ended December 31, {year}. {basis}.")
    years = [_accounts(company, each) for each in (year, year - 1)]
    for title in years[0]:
        paper.heading(title)
        rows = [[item, *(f"{each[title][item]:,}" for each in years)] for item in years[0][title]]
        paper.table(["Thousands of dollars", str(year), str(year - 1)], rows)
    paper.heading("Ratings")
    ratings = [
        f"{rating} by {name}"
        for key, (name, _) in AGENCIES.items()
        if (rating := answers.get(f"rating_{key}"))
    ]
    paper.paragraph(
        f"Senior unsecured debt is rated {listed(ratings)}." if ratings else "The company is not rated."
    )
    if audited:
        paper.heading("The auditor's opinion")
        paper.paragraph(f"We have examined these statements, and find them a fair account of {year}.")
        paper.signature("Audrey Audit", "Partner, Tally & Tick LLP")
    return paper.file(f"{company.split()[0]} financial statements {year}")


def _accounts(company: str, year: int) -> dict[str, dict[str, int]]:
    size, luck = Random(company).randint(300_000, 4_000_000), Random(f"{company}|{year}")
    revenue, power, running, cash, owed, plant, payable, debt = (
        int(size * share * luck.uniform(0.97, 1.03)) for share in (1, 0.78, 0.11, 0.09, 0.14, 0.7, 0.12, 0.38)
    )
    assets = cash + owed + plant
    return {
        "Income": {
            "Revenue": revenue,
            "Fuel and purchased power": power,
            "Other costs, interest and tax": running,
            "Net income": revenue - power - running,
        },
        "Balance sheet": {
            "Cash": cash,
            "Receivables": owed,
            "Plant and equipment": plant,
            "Total assets": assets,
            "Payables": payable,
            "Long-term debt": debt,
            "Tangible net worth": assets - payable - debt,
        },
    }


def letter_of_credit(company: str, auction: Auction, answers: Mapping[str, Any]) -> "ContentFile[bytes]":
    number = f"SB-{Random(f'{company}|{auction.name}').randint(100_000, 999_999)}"
    paper = Paper(answers["security_issuer"], "Irrevocable standby letter of credit", f"Number {number}")
    paper.paragraph(f"To {BUYERS}:")
    paper.paragraph(
        f"At the request of {company}, we hold {money(Decimal(answers['security_amount']), 0)} at your "
        f"disposal as pre-bid security for the auction of {day(auction.date)}."
    )
    paper.paragraph(
        "You may draw on it, in whole or in part, by telling us in writing that our customer has broken the "
        "auction's rules, or has won tranches and not signed for them. We pay on the next business day."
    )
    paper.paragraph(f"This letter expires on {day(date.fromisoformat(answers['security_expiry']))}.")
    paper.signature("Len Lender", "Vice President, Trade Finance")
    return paper.file(f"Letter of credit {number}")


def signed_agreement(
    company: str, signer: str, auction: Auction, positions: Sequence[Position]
) -> "ContentFile[bytes]":
    paper = Paper(auction.tenant.name, auction.rules.agreement_name, f"Auction of {day(auction.date)}")
    buyers = listed(sorted({position.product.utility for position in positions}))
    paper.paragraph(f"Between {company} (the Supplier) and {buyers}.")
    write_terms(paper, AGREEMENT_TERMS)
    paper.heading("Schedule")
    rows = [
        [p.product.code, day(p.first_day), day(p.last_day), str(p.tranches), str(p.price)] for p in positions
    ]
    paper.table(["Product", "From", "To", "Tranches", "$/MWh"], rows)
    paper.signature(signer, "for the Supplier")
    return paper.file(f"{company.split()[0]} signed agreement")


def order(auction: Auction, docket: str, on: date) -> "ContentFile[bytes]":
    paper = Paper(COMMISSION, "Order approving the auction results", f"{docket}. Entered {day(on)}.")
    awarded = sum(auction.awards.values_list("tranches", flat=True))
    awarded = auction.total_target if auction.is_imported else awarded
    paper.paragraph(
        f"On {day(auction.date)}, {BUYERS} sought {auction.total_target} tranches of default-service supply. "
        f"Of these, {awarded} were awarded."
    )
    paper.paragraph(
        "We find that the auction followed its rules and was competitive. We approve the results."
    )
    paper.paragraph("Prices and the winners' names stay confidential until the manager releases them.")
    paper.signature("Connie Commissioner", "Chair")
    return paper.file(f"Order in {docket}")


def write_terms(paper: Paper, terms: Mapping[str, str]) -> None:
    for number, (title, text) in enumerate(terms.items(), start=1):
        paper.heading(f"{number}. {title}")
        paper.paragraph(text)
