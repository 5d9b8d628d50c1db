"""Signed hashes of the log. They go by mail, so that there are copies which the site cannot rewrite."""

from django.db.models import Q

from auctions.changes import AuctionChange
from auctions.models import Auction
from auctions.notices import tell
from formats.proof.signatures import fingerprint_message
from tenants.models import Notice, Person, Role, Tenant
from tenants.notices.sending import people_with
from tenants.program.restores import restores_in
from tenants.signing.keys import key_at_hand
from tenants.signing.owed import hold_unsigned_mail, sign_owed, signed_lines

KEEP_IT = "Keep this email. The command `tickdown verify --mail` checks the audit bundle against it."


def fingerprint_lines(change: AuctionChange, after: str) -> str:
    """Of the log as it stands."""
    auction, (_, fingerprint) = str(change.auction.pk), change.head()
    lines = f"Fingerprint after {after}: {fingerprint}\nAuction: {auction}"
    lines = signed_lines(change, lines, fingerprint_message(auction, after, fingerprint))
    tenant = change.actor.tenant
    replaces = "This fingerprint replaces any that was sent for this auction between those times."
    restores = restores_in(tenant, change.chain)
    return "\n\n".join([lines, *(f"{restore.sentence(tenant.zone)} {replaces}" for restore in restores)])


def sign_waiting() -> None:
    """Recurring. It also reads each live auction's key early, so that it can sign if the storage fails."""
    for tenant in Tenant.objects.filter(auctions__status=Auction.Status.LIVE).distinct():
        key_at_hand(tenant)
    sign_owed()


def send_to_regulators(change: AuctionChange, round_number: int) -> None:
    lines = fingerprint_lines(change, f"round {round_number}")
    regulators = people_with(change.actor.tenant, Role.REGULATOR)
    subject = change.auction.worded(f"fingerprint of round {round_number}")
    tell(change, regulators, subject, f"{lines}\n\n{KEEP_IT}", page="monitor", mail_line=lines)
    hold_unsigned_mail(change)


def send_first_to_regulators(change: AuctionChange) -> None:
    """Without a clock, the first round's fingerprint comes too late to fix the benchmark prices."""
    lines = fingerprint_lines(change, "the start")
    regulators = people_with(change.actor.tenant, Role.REGULATOR)
    body = f"{lines}\n\nThis fingerprint fixes the rules, bidders and any benchmark prices. {KEEP_IT}"
    tell(change, regulators, "fingerprint at the start", body, mail_line=lines)
    hold_unsigned_mail(change)


def were_sent_to_regulators(auction: Auction) -> bool:
    """Of the notices that link to the monitor, only a round's fingerprint has lines for its mail."""
    notices = Notice.of(auction.tenant).filter(link=auction.tenant.url("monitor", auction.pk))
    # Release 0.1 did not store those lines, but always gave this subject.
    return notices.filter(~Q(mail_line="") | Q(subject__contains=": fingerprint of round ")).exists()


def send_last_to_bidders(change: AuctionChange, after: str) -> None:
    """Only at the end, and with no count of rounds or entries, which would tell of rivals' bidding."""
    lines = fingerprint_lines(change, after)
    body = (
        f"{lines}\n\nThis fingerprint identifies the auction's complete audit log without disclosing "
        "its contents. Keep this email with your receipts. In a dispute, whoever holds the audit "
        "bundle can check the bundle against them."
    )
    people = Person.objects.filter(memberships__company__registrations__auction=change.auction)
    tell(change, people, "last fingerprint", body, mail_line=lines)
    hold_unsigned_mail(change)
