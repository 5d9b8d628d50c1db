"""What a cancellation leaves for those who oversee the auction."""

from auctions.changes import AuctionChange
from auctions.notices import tell, tell_role
from bidding.console.previews import closing_previews, previews_in_words
from bidding.rounds.fingerprints import KEEP_IT, fingerprint_lines, send_last_to_bidders
from tenants.models import Role
from tenants.notices.sending import people_with
from tenants.signing.owed import hold_unsigned_mail


def log_cancellation(change: AuctionChange, reason: str) -> None:
    """Log the cancellation and notify the overseers. The entry's hash is the final fingerprint."""
    auction = change.auction
    previewed = closing_previews(auction)
    change.log("auction.cancelled", reason=reason, closing_previews=previewed)
    if not auction.is_real:
        return
    text = f"The auction has been canceled, and no tranches are awarded. Reason: {reason}"
    tell_role(change, Role.UTILITY, "canceled", text)
    line = fingerprint_lines(change, "the cancellation")
    if auction.started_at:
        text += f"\n\n{previews_in_words(auction, previewed)}\n\n{line}\n\n{KEEP_IT}"
        send_last_to_bidders(change, "the cancellation")
    else:
        text += f"\n\nBidding had not started.\n\n{line}"
    regulators = people_with(change.actor.tenant, Role.REGULATOR)
    tell(change, regulators, "canceled", text, page="report", mail_line=line)
    hold_unsigned_mail(change)
