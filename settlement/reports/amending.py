"""Amending a transmitted report. Every earlier version is kept."""

from typing import Any

from auctions.changes import changing
from auctions.models import Auction
from formats.values.text import count, moment
from settlement.commission.publication import basis_of, is_outdated
from settlement.models import ForecastMonth, Review
from settlement.reports import files
from settlement.reports.exhibits.selectors import current_exhibits, exhibits_in_words, filed_exhibits
from settlement.reports.full_report import as_shown
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Role
from tenants.notices.sending import has_regulator, people_with
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct, corrections_in, foresee
from tenants.safeguards.intents import Amendment, Intent, differences


@approvable
@uploads.discarded_on_failure()
def amend_report(actor: Actor, auction: Auction, values: dict[str, Any], *, reason: str = "") -> None:
    """`values` are those of `save_assessment`. The figures are the auction's own, and cannot be amended."""
    draft = Review.under(auction=auction).get()
    intent = _amended(draft, values)
    reason = foresee(actor, intent, reason=reason)
    assert draft.transmitted_at
    note = (
        f"This amended report is version {draft.earlier_editions.count() + 2}. It replaces the one of "
        f"{moment(draft.transmitted_at, actor.tenant.zone)}."
    )
    basis, late = basis_of(draft), files.late_additions(draft)
    # Made before the lock is taken, since it takes seconds.
    made = files.final_files(actor, draft.auction, draft, amended=(note, reason))
    with changing(actor, auction) as change:
        review = Review.under(auction=auction).get()
        if _amended(review, values) != intent or files.late_additions(review) != late:
            raise Refused("The report changed while it was being prepared. Review it and try again.")
        regulators = people_with(actor.tenant, Role.REGULATOR)
        link = actor.url("report", auction.pk)
        earlier = review.earlier_editions.create(
            number=review.earlier_editions.count() + 1, transmitted_at=draft.transmitted_at
        )
        earlier.files.set(review.editions.all())
        correct(change, earlier, intent, reason=reason, tell=regulators, link=link)
        review.transmitted_at = change.now
        review.save()
        review.editions.set(made)
        files.log_transmission(change, made, basis)
        files.tell_advocates(change, "an amended report")


def _amended(review: Review, values: dict[str, Any]) -> Intent:
    """Puts the values into `review`, unsaved."""
    if not review.transmitted_at:
        raise Refused("The report has not been transmitted yet. Edit your assessment instead.")
    auction, before, number = review.auction, as_shown(review), review.earlier_editions.count() + 1
    for name, value in values.items():
        setattr(review, name, value)
    changed = differences((label, before[label], value) for label, value in as_shown(review).items())
    filed, current = (exhibits_in_words(found(review)) for found in (filed_exhibits, current_exhibits))
    changed += differences((label, filed.get(label), current.get(label)) for label in filed | current)
    follows = [f"Version {number} stays on the report's page, marked as superseded."]
    if since := corrections_in(auction.tenant, auction.chain).filter(at__gt=review.transmitted_at).count():
        follows.append(f"The amended report lists the {count(since, 'correction')} made since.")
    if is_outdated(review):
        follows.append("The amended report counts the awards that now stand, and says so on its first page.")
    if ForecastMonth.of(auction.tenant).filter(entered_at__gt=review.transmitted_at).exists():
        follows.append("The load forecast has changed, and the amended report's estimates use the new one.")
    if review.prices_released_at:
        follows.append("The Information Website will show the new public version.")
    return Intent(
        f"{auction.name}: an amended report",
        [Amendment("Version", str(number), str(number + 1)), *changed],
        follows,
        ["The regulator, with the reason."] if has_regulator(auction.tenant) else [],
    )
