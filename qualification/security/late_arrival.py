"""Pre-bid security that arrived after it was due."""

from collections.abc import Iterator
from datetime import datetime

from formats.values.text import day, moment
from qualification.applications.indicative_offers import total_offered
from qualification.applications.questions import letters_required
from qualification.applications.windows import deadline_of
from qualification.credit.caps import caps_of, hold_until
from qualification.models import Application, Instrument
from tenants.safeguards.warnings import InputWarning


def security_due(part2: Application) -> datetime:
    """Security is due with Part 2, unless a deficiency notice about it allowed more time."""
    allowed = part2.deficiencies.filter(section="security").values_list("due_at", flat=True)
    return max([deadline_of(part2.auction, part2.company, 2), *allowed])


def late_instruments(part2: Application) -> list[Instrument]:
    """The late instruments that the application needs. A surplus or replacement is never late."""
    auction, company, due = part2.auction, part2.company, security_due(part2)
    held = auction.instruments.filter(company=company, for_delivery=False, returned_at=None)
    if part2.sent_at and part2.registration:
        held = held.filter(received_at__lte=part2.sent_at)
    lasting = [item for item in held if not item.has_expired(hold_until(auction))]
    timely = [item for item in lasting if item.received_at <= due]
    tranches = part2.present_eligibility or total_offered(auction, part2.submitted)
    is_short = (
        sum(item.balance for item in timely) < tranches * caps_of(auction, company).security_per_tranche
    )
    missing = set(letters_required(part2)) - {item.kind for item in timely}
    late = (item for item in lasting if item not in timely)
    return [item for item in late if item.kind in missing or (item.balance and is_short)]


def late_warnings(part2: Application, only: Instrument | None = None) -> Iterator[InputWarning]:
    zone = part2.auction.tenant.zone
    for item in late_instruments(part2):
        if only in (None, item):
            # The hour is left out, since it moves while the form is open if the arrival is left empty.
            yield InputWarning(
                "security-late",
                f"The {item.get_kind_display().lower()} from {item.company} arrived late, on "
                f"{day(item.received_at.astimezone(zone).date())}. It was due on "
                f"{moment(security_due(part2), zone)}.",
                "received_at" if only else None,
            )
