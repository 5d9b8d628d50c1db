"""Recording a supplier's ratings, net worth, guarantor and affiliates. A new entry supersedes the last."""

from collections.abc import Iterator
from decimal import Decimal

from credit.models import CreditAssessment, MarginTerms
from credit.statements.making import restate
from credit.valuation.book import Book, assessments_of
from credit.valuation.unsecured import SCALE, rating_of, ratings_in_words
from formats.values.text import money, plain
from qualification.credit.ratings import AGENCIES
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Company, Role
from tenants.notices.sending import notify, people_of
from tenants.safeguards.intents import differences
from tenants.safeguards.warnings import InputWarning, warn

_LEAST_NET_WORTH, _MOST_NOTCHES = 100_000, 4


def _as_shown(assessment: CreditAssessment | None) -> dict[str, object]:
    if assessment is None:
        return {}
    share = assessment.share_percent
    return {
        "Ratings": ratings_in_words(assessment),
        "Tangible net worth": money(assessment.net_worth),
        "Guarantor": assessment.guarantor,
        "Affiliate group": assessment.group,
        "Share of the group's limit": None if share is None else f"{plain(share)}%",
    }


def assess_credit(
    actor: Actor,
    company: Company,
    *,
    ratings: dict[str, str],
    net_worth: Decimal,
    guarantor: str = "",
    group: str = "",
    share_percent: Decimal | None = None,
    note: str = "",
) -> CreditAssessment:
    """`ratings` are by "sp", "moodys" and "fitch". With a guarantor, they and the net worth are its own."""
    for agency, rating in ratings.items():
        if agency not in AGENCIES or rating not in AGENCIES[agency][1]:
            raise Refused(f"{rating!r} is not a rating of the agency {agency!r}.")
    with changing_tenant(actor) as change:
        book, others = Book(actor.tenant, change.today), assessments_of(actor.tenant)
        parties = [each for each in book.counterparties.values() if each.company == company]
        require_duty(actor, Role.CREDIT, *(each.payer for each in parties))
        before = others.pop(company.pk, None)
        members = [each for each in others.values() if group and each.group.casefold() == group.casefold()]
        _check_share(share_percent, group, members)
        new = CreditAssessment(
            company=company,
            ratings=ratings,
            net_worth=net_worth,
            guarantor=guarantor,
            group=members[0].group if members else group,
            share_percent=share_percent,
            note=note,
            by=actor.own_person.name,
            at=change.now,
        )
        old = _as_shown(before)
        if not (
            changes := differences((label, old.get(label), value) for label, value in _as_shown(new).items())
        ):
            raise Refused("Nothing was changed: your entries match the current assessment.")
        warn(change, _warnings(new, before, book.terms))
        new.save()
        change.log("credit.assessed", company=company.name, changes=". ".join(map(str, changes)), reason=note)
        if parties:
            body = "\n".join(f"{each}." for each in changes)
            notify(
                change,
                people_of(company),
                "Your credit assessment has been updated",
                body,
                link=parties[0].url(),
            )
        restate(change, "credit", "A credit assessment was changed")
        return new


def _check_share(share: Decimal | None, group: str, members: list[CreditAssessment]) -> None:
    if share is None:
        return
    if not group:
        raise Refused("Name the affiliate group, or leave the share blank.", field="share_percent")
    left = Decimal(100) - sum(each.share_percent or 0 for each in members)
    if not 0 <= share <= left:
        raise Refused(
            f"The group's other members leave a share of up to {plain(left)}%.", field="share_percent"
        )


def _warnings(
    new: CreditAssessment, before: CreditAssessment | None, terms: MarginTerms | None
) -> Iterator[InputWarning]:
    worth = f"The tangible net worth for {new.company} is {money(new.net_worth)}"
    if 0 < new.net_worth < _LEAST_NET_WORTH:
        yield InputWarning(
            "net-worth-apart", f"{worth}. Enter dollars, not thousands or millions.", "net_worth"
        )
    elif (
        before
        and before.guarantor == new.guarantor
        and min(before.net_worth, new.net_worth) >= _LEAST_NET_WORTH
    ):
        low, high = sorted((before.net_worth, new.net_worth))
        if high >= 5 * low:
            yield InputWarning(
                "net-worth-apart", f"{worth}, but it was {money(before.net_worth)}.", "net_worth"
            )
    was, rating = (
        rating_of(before, terms) if before and before.guarantor == new.guarantor else "",
        rating_of(new, terms),
    )
    if was and rating and (notches := abs(SCALE.index(was) - SCALE.index(rating))) > _MOST_NOTCHES:
        yield InputWarning(
            "rating-jump", f"The rating for {new.company} moves {notches} notches, from {was} to {rating}."
        )
