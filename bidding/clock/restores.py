"""What a restore from backup means for an auction: bids and fingerprints made after the backup are gone."""

from datetime import datetime

from django.db.models import Q

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell, tell_bidders
from bidding.messages import announce
from bidding.rounds.state import current_round
from formats.values.text import moment
from tenants.actors import Actor
from tenants.models import STAFF
from tenants.notices.sending import people_with
from tenants.program.restores import Restore, log_restore, restores_in


def record_in_auctions(actor: Actor, backup_at: datetime) -> None:
    """One that had its bidders at the time of the backup may have been started afterward."""
    may_have_run = Q(status=Auction.Status.LIVE) | Q(status=Auction.Status.PREPARING, bidders__isnull=False)
    for auction in actor.tenant.auctions.filter(may_have_run).exclude(kind=Auction.Kind.PRACTICE).distinct():
        with changing(actor, auction) as change:
            restore = log_restore(change, backup_at)
            if change.auction.is_live:
                _tell_of(change, restore)


def _tell_of(change: AuctionChange, restore: Restore) -> None:
    tenant, round = change.actor.tenant, current_round(change.auction)
    assert round, "a live auction has a round"
    news = (
        f"{restore.sentence(tenant.zone)} Bids confirmed and results published between those times were lost "
        "and do not count."
    )
    # A bidder that is out may not learn how far the auction has gone, so its notice leaves this out.
    place = f"The auction is back in round {round.number}."
    advice = (
        "Check your confirmed bid and any standing bid. If yours is missing or out of date, bid again when "
        "the round is open."
    )
    announce(change, f"{news} {place} {advice}")
    tell_bidders(change, "restored from a backup", f"{news}\n\n{advice}", page="room")
    if change.auction.is_real:
        news += " Any fingerprint sent between those times is void, and new ones will replace it."
    tell(change, people_with(tenant, *STAFF), "restored from a backup", f"{news} {place}")


def which_bids_stand(auction: Auction) -> str:
    """Use this wherever bidders are told that their bids stand, which a restore makes untrue."""
    zone = auction.tenant.zone
    periods = [
        f"between {moment(each.backup_at, zone, seconds=True)} and {moment(each.at, zone, seconds=True)}"
        for each in restores_in(auction.tenant, auction.chain)
    ]
    if not periods:
        return "Confirmed bids stand."
    return f"Any bid confirmed {' or '.join(periods)} was lost in a restore. Other confirmed bids stand."
