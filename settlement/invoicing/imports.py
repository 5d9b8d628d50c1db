"""Hourly files: uploaded, read in the background, and accepted by a person who has seen the reading."""

import logging
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from auctions.utilities.keeping import present_names
from formats.dates import month_start
from formats.hours.reader import read_hours
from formats.hours.terms import Choices, NeedsChoice, hours_of
from formats.tables import Unreadable
from settlement.invoicing.doubts import hours_doubts
from settlement.models import HourlyMonth, Import
from tenants import uploads
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Upload
from tenants.slips.warnings import warn
from tenants.turns import by_turns

logger = logging.getLogger(__name__)
State = Import.State
MAX_MONTHS = 24
MAX_WAITING = 20
# A worker that died leaves its import untouched; after this long another takes it.
_ABANDONED_AFTER = timedelta(minutes=5)


def queue_import(
    actor: Actor,
    upload: Upload,
    *,
    utility: str,
    customer_class: str,
    month: date,
    months: int = 1,
    series: str = "",
) -> Import:
    with changing_tenant(actor) as change:
        if actor.tenant.imports.filter(state=State.WAITING).count() >= MAX_WAITING:
            raise Refused(f"{MAX_WAITING} files are already waiting to be read.")
        utility, customer_class = present_names(actor.tenant, utility, customer_class)
        job = actor.tenant.imports.create(
            upload=upload,
            kind=Import.Kind.LOAD if customer_class else Import.Kind.PRICE,
            utility=utility,
            customer_class=customer_class,
            month=month,
            months=months,
            choices={"series": series},
            touched_at=change.now,
        )
        change.log("hours.uploaded", subject=job.subject, month=month, file=upload.name, sha256=upload.sha256)
    return job


def answer_question(job: Import, answer: str) -> None:
    if job.state != State.ASKING or answer not in job.findings["options"]:
        raise Refused("Choose one of the answers offered.")
    Import.unscoped.filter(pk=job.pk, state=State.ASKING).update(
        choices=job.choices | {job.findings["choice"]: answer},
        state=State.WAITING,
        percent_read=0,
        touched_at=timezone.now(),
    )


def read_waiting() -> None:
    abandoned = Q(state=State.READING, touched_at__lt=timezone.now() - _ABANDONED_AFTER)
    for job in by_turns(
        Import.unscoped.filter(Q(state=State.WAITING) | abandoned)
        .select_related("tenant", "upload")
        .reverse()
    ):
        claim = Import.unscoped.filter(pk=job.pk, state=job.state, touched_at=job.touched_at)
        if claim.update(state=State.READING, touched_at=timezone.now()):
            _read(job)


def _read(job: Import) -> None:
    row, zone = Import.unscoped.filter(pk=job.pk, state=State.READING), job.tenant.zone
    months: list[HourlyMonth] = []
    findings: dict[str, Any]
    try:
        content = uploads.content_of(job.upload)
        # A workbook's rows cannot be counted beforehand, so its bar is only a guide.
        lines = len(content) // 40 if content.startswith((b"PK", b"\xd0")) else content.count(b"\n")

        def progress(rows: int) -> None:
            row.update(percent_read=min(99, 100 * rows // (lines + 1)), touched_at=timezone.now())

        hours = read_hours(
            content, job.month, zone, Choices(**job.choices), months=job.months, progress=progress
        )
        if hours.kind and hours.kind != job.kind:
            hours.warnings.insert(
                0,
                f"Its heading suggests {Import.Kind(hours.kind).label.lower()}, but you uploaded "
                f"it as {job.get_kind_display().lower()}.",
            )
        state, findings = (
            State.READY,
            {"series": hours.series, "understood": hours.understood, "warnings": hours.warnings},
        )
        for month in (month_start(job.month, n) for n in range(job.months)):
            figures = [f"{hours.values[at]:f}" for at in hours_of(month, zone)]
            months.append(HourlyMonth(source=job, month=month, zone_name=zone.key, figures=figures))
    except NeedsChoice as question:
        state, findings = (
            State.ASKING,
            {"message": str(question), "choice": question.choice, "options": question.options},
        )
    except Unreadable as fault:
        state, findings = State.REFUSED, {"message": str(fault)}
    except Exception:
        logger.exception("Import %s could not be read.", job.pk)
        state, findings = (
            State.REFUSED,
            {"message": "The file could not be read. The server's log has the cause."},
        )
    with transaction.atomic():
        if row.update(state=state, findings=findings, percent_read=100, touched_at=timezone.now()):
            HourlyMonth.unscoped.bulk_create(months)


def accept(actor: Actor, job: Import) -> None:
    with changing_tenant(actor) as change:
        if not Import.unscoped.filter(pk=job.pk, state=State.READY).update(
            state=State.ACCEPTED, touched_at=change.now
        ):
            raise Refused("This file is not waiting to be accepted.")
        warn(change, hours_doubts(job, change.today))
        change.log(
            "hours.accepted",
            subject=job.subject,
            month=job.month,
            months=job.months,
            sha256=job.upload.sha256,
        )


def discard(actor: Actor, job: Import) -> None:
    with changing_tenant(actor) as change:
        if not Import.unscoped.filter(pk=job.pk).exclude(state=State.ACCEPTED).delete()[0]:
            raise Refused("An accepted file is kept. Upload a corrected one to supersede it.")
        change.log("hours.discarded", subject=job.subject, month=job.month)
