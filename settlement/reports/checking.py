"""What the manager is shown before transmitting the report."""

from auctions.models import Auction
from formats.values.text import moment
from settlement.reports.full_report import as_shown
from tenants.models import Role
from tenants.notices.sending import people_with
from tenants.safeguards.intents import Figures, Intent, Row


def transmission(auction: Auction) -> Intent:
    review, link = auction.review, auction.tenant.url("assess-auction", auction.pk)
    rows = [Row(label, [str(value or "Not stated")], link) for label, value in as_shown(review).items()]
    readers = sorted(
        person.name for person in people_with(auction.tenant, Role.REGULATOR) if person.is_active
    )
    return Intent(
        follows=[
            "At once, every edition of the report is frozen as it stands"
            + (", and the regulator can read your assessment." if readers else "."),
            "The commission's window is unchanged: its end is "
            f"{moment(review.window_ends_at, auction.tenant.zone)}.",
        ],
        told=[
            *([f"The regulator: {', '.join(readers)}."] if readers else []),
            "The winners, that it is final. They cannot read it.",
        ],
        figures=[Figures("Your part of the report", rows)],
        cautions=[]
        if readers
        else ["Nobody has the regulator's role here, so you must file the report yourself."],
    )
