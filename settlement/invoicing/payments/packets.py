"""A month's invoices as one zip. Laying out dozens of PDFs is slow, so it is done in the background."""

import io
import logging
import zipfile
from datetime import date, timedelta

from django.core.files.base import ContentFile
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.text import slugify

from formats.writing.spreadsheets import to_xlsx
from settlement.invoicing.accounts import Account
from settlement.invoicing.exports import invoice_file
from settlement.invoicing.payments.payable import in_order, payable_sheet
from settlement.models import Packet
from tenants.actors import Actor
from tenants.background.tenant_turns import by_turns
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Role, Tenant
from tenants.safeguards.intents import digest

logger = logging.getLogger(__name__)
State = Packet.State
_MOST_ATTEMPTS = 3
_RETRY_AFTER = timedelta(seconds=5)
# A worker that died leaves its packet untouched; after this long another takes it.
_ABANDONED_AFTER = timedelta(minutes=2)


def current_packet(tenant: Tenant, month: date) -> Packet | None:
    """The month's ZIP file, or None if an invoice, payment or bank account has changed since."""
    packet = tenant.packets.filter(month=month).select_related("upload").first()
    if packet and packet.state == State.READY and packet.digest != digest(payable_sheet(tenant, month).rows):
        return None
    return packet


def ask_for_packet(actor: Actor, month: date) -> None:
    """Queue the month's ZIP file, unless a current one exists or is being made."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        if not (issued := actor.tenant.invoices.filter(month=month).count()):
            raise Refused(f"No invoice has been issued for {month:%B %Y}.")
        packet = current_packet(actor.tenant, month)
        if packet is None or packet.state == State.FAILED:
            fresh = {"state": State.WAITING, "attempts": 0, "packed": 0, "invoices": issued}
            actor.tenant.packets.update_or_create(month=month, defaults=fresh | {"touched_at": change.now})


def pack_waiting() -> None:
    """Make each queued ZIP file, and retry those that failed or were abandoned."""
    now = timezone.now()
    waiting = Q(state=State.WAITING) & (Q(attempts=0) | Q(touched_at__lt=now - _RETRY_AFTER))
    abandoned = Q(state=State.PACKING, touched_at__lt=now - _ABANDONED_AFTER)
    for packet in by_turns(Packet.unscoped.filter(waiting | abandoned).select_related("tenant", "upload")):
        attempt = packet.attempts + 1
        unclaimed = packet.own_row().filter(state=packet.state, attempts=packet.attempts)
        if not unclaimed.update(state=State.PACKING, attempts=attempt, packed=0, touched_at=timezone.now()):
            continue
        claimed = packet.own_row().filter(state=State.PACKING, attempts=attempt)
        try:
            _pack(packet, claimed)
        except Exception:
            logger.exception("Packing the invoices of %s failed.", packet.month)
            state = State.WAITING if attempt < _MOST_ATTEMPTS else State.FAILED
            claimed.update(state=state, touched_at=timezone.now())


def _pack(packet: Packet, claimed: QuerySet[Packet]) -> None:
    tenant, month = packet.tenant, packet.month
    sheet, invoices = payable_sheet(tenant, month), in_order(tenant.invoices.filter(month=month))
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr(f"accounts-payable-{month:%Y-%m}.xlsx", to_xlsx([sheet]))
        for done, invoice in enumerate(invoices, start=1):
            folder = slugify(str(Account.of(invoice).payer or ""))
            name = f"{slugify(invoice.statement.company)[:60]}-{invoice.number}".lstrip("-")
            for extension in ("pdf", "xlsx"):
                path = f"{folder}/{name}.{extension}".lstrip("/")
                archive.writestr(path, invoice_file(invoice, extension).content)
            claimed.update(packed=done, invoices=len(invoices), touched_at=timezone.now())
    made = uploads.store(Actor.system(tenant), ContentFile(output.getvalue(), f"invoices-{month:%Y-%m}.zip"))
    is_kept = claimed.update(state=State.READY, upload=made, digest=digest(sheet.rows))
    if spare := packet.upload if is_kept else made:
        uploads.discard(spare)
