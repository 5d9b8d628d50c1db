"""What the manager is shown before transmitting the report."""

from auctions.models import Auction
from formats.values.text import moment
from settlement.reports.exhibits.selectors import current_exhibits, exhibits_in_words
from settlement.reports.full_report import as_shown
from tenants.models import Role
from tenants.notices.sending import people_with
from tenants.safeguards.intents import Figures, Intent, Row


def transmission(auction: Auction) -> Intent:
    review, link = auction.review, auction.tenant.url("assess-auction", auction.pk)
    rows = [Row(label, [str(value or "Not stated")], link) for label, value in as_shown(review).items()]
    exhibits = exhibits_in_words(current_exhibits(review)) or {"Exhibits": "None"}
    rows += [
        Row(label, [text], auction.tenant.url("exhibits", auction.pk)) for label, text in exhibits.items()
    ]
    readers = sorted(
        person.name for person in people_with(auction.tenant, Role.REGULATOR) if person.is_active
    )
    return Intent(
        follows=[
            "The report, its public version and its exhibits become final"
            + (", and the regulator can read your assessment." if readers else "."),
            "The commission's review period does not change. It ends on "
            f"{moment(review.window_ends_at, auction.tenant.zone)}.",
        ],
        told=[
            *([f"The regulator: {', '.join(readers)}."] if readers else []),
            "The winners are told that the report is final, but cannot read it.",
        ],
        figures=[Figures("Your part of the report", rows)],
        cautions=[] if readers else ["No one has the regulator role, so you must file the report yourself."],
    )
