"""The letter of intent to provide a guaranty: who must give one, and for how much."""

from collections.abc import Iterator
from decimal import Decimal

from formats.values.text import count, money
from qualification.models import Application, Instrument
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def has_guarantor(part1: Application) -> bool:
    return part1.submitted.get("relies_on") == "guarantor"


def may_be_asked(part1: Application) -> bool:
    rules = part1.auction.rules
    return (rules.guarantor_letter or rules.guaranty_by_assessment) and has_guarantor(part1)


def needs_letter(part1: Application) -> bool:
    return may_be_asked(part1) and (part1.auction.rules.guarantor_letter or part1.needs_guaranty)


def rate_by_the_rules(part1: Application) -> Decimal | None:
    rules = part1.auction.rules
    if rules.credit_requirement is None:
        return None
    return max(Decimal(0), rules.credit_requirement - rules.security_per_tranche)


def rate_of(part1: Application) -> Decimal | None:
    """What its letter must promise for each tranche of eligibility. None if no amount is asked for."""
    if not needs_letter(part1):
        return None
    return rate_by_the_rules(part1) if part1.guaranty_per_tranche is None else part1.guaranty_per_tranche


def lacks_amount(part1: Application) -> bool:
    return part1.auction.rules.guaranty_has_amount and needs_letter(part1) and rate_of(part1) is None


def letter_in_words(part1: Application) -> str:
    name, rate = Instrument.Kind.LETTER_OF_INTENT.label, rate_of(part1)
    return f"{name}, for {money(rate, 0)} per tranche" if rate else name


def shortfall(part1: Application, eligibility: int, lasting: list[Instrument]) -> Iterator[str]:
    letters = [item for item in lasting if item.kind == Instrument.Kind.LETTER_OF_INTENT]
    promised, needed = sum(item.amount for item in letters), eligibility * (rate_of(part1) or 0)
    if letters and promised < needed:
        yield (
            f"The letter of intent is short: it covers {money(promised, 0)}, but an eligibility of "
            f"{count(eligibility, 'tranche')} requires {money(needed, 0)}."
        )


def amount_missing(application: Application) -> Iterator[InputWarning]:
    """Checks an application that is being accepted."""
    if application.part == 1 and lacks_amount(application):
        yield InputWarning(
            "guaranty-unset",
            f"{application.company} must provide a letter of intent, but its credit assessment sets no "
            "amount.",
            link=application.auction.tenant.url("assess", application.auction_id, application.pk),
        )


def rate_warnings(part1: Application, rate: Decimal | None) -> Iterator[InputWarning]:
    usual = part1.auction.rules.security_per_tranche
    if rate and usual and stands_apart(rate, [usual], 10):
        message = (
            f"The letter of intent from {part1.company} is for {money(rate, 2 if rate % 1 else 0)} per "
            "tranche, "
            f"while pre-bid security is {money(usual, 0)} per tranche."
        )
        yield InputWarning("guaranty-apart", message, "guaranty_per_tranche")


def letter_warnings(letter: Instrument, tranches: int, basis: str) -> Iterator[InputWarning]:
    """Checks a letter that has just been recorded. A shortfall blocks acceptance instead of warning."""
    assert letter.auction
    part1 = letter.auction.applications.filter(company=letter.company, part=1).first()
    needed = tranches * ((rate_of(part1) if part1 else None) or 0)
    if needed and letter.amount > 3 * needed:
        message = (
            f"The letter of intent from {letter.company} covers {money(letter.amount, 0)}, but {basis} of "
            f"{count(tranches, 'tranche')} requires {money(needed, 0)}."
        )
        yield InputWarning("guaranty-apart", message, "amount")
