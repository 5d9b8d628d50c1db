"""What the checking page shows before decisions go out."""

from auctions.models import Auction
from formats.values.text import count, listed, money
from qualification.applications.same_day import auctions_sharing_part1
from qualification.credit.caps import caps_of
from qualification.models import Application
from qualification.reviewing.deciding import offered
from qualification.reviewing.sending import list_readers_in_words, to_be_sent
from qualification.security.deposits import lasting_instruments
from tenants.now import now
from tenants.safeguards.intents import Figures, Intent, Row


def _row(application: Application) -> Row:
    auction, company = application.auction, application.company
    cells: list[object]
    if not application.is_decided:
        cells = ["Undecided (no notice is sent)", None]
    elif application.status == Application.Status.REJECTED:
        cells = ["Rejected", application.decision_reason]
    elif application.part == 1:
        cells = ["Accepted", f"May offer up to {count(caps_of(auction, company).most, 'tranche')}"]
    else:
        eligibility = min(application.eligibility or 0, offered(application))
        posted = sum(item.balance for item in lasting_instruments(auction, company))
        cells = ["Accepted", f"Eligibility of {eligibility}, with {money(posted, 0)} of security"]
    return Row(company.name, cells, auction.tenant.url("decide", auction.pk, application.pk))


def decisions(auction: Auction, part: int) -> Intent:
    unsent = sorted(to_be_sent(auction, part, now()), key=lambda one: one.company.name)
    title = "Qualified" if part == 1 else "Registered"
    lists = f"the list of {title} Bidders{' and their total eligibility' if part == 2 else ''}"
    told = [
        f"The {count(sum(one.is_decided for one in unsent), 'applicant')} with a recorded decision. "
        f"Accepted applicants also receive {lists}.",
    ]
    if overseers := list_readers_in_words(auction):
        told.append(f"{listed(overseers).capitalize()} (a notice that the list is ready).")
    if auction.applications.filter(
        part=part, status=Application.Status.ACCEPTED, sent_at__isnull=False
    ).exists():
        told.insert(1, "Bidders that are already on the list receive the new list.")
    happens = [f"The decisions take effect immediately, and accepted applicants become {title} Bidders."]
    if part == 1 and (others := auctions_sharing_part1(auction)):
        happens.append(f"The same decisions apply to {listed(other.name for other in others)}.")
    return Intent(
        follows=[
            *happens,
            "A decision that has been sent can be changed only by a correction, before the auction starts.",
        ],
        told=told,
        figures=[
            Figures("Decisions", [_row(one) for one in unsent], ["Applicant", "Decision", "Terms or reason"])
        ],
    )
