"""Hourly files: uploaded, read in the background, and accepted by a person who has seen the reading."""

import logging
from datetime import date, timedelta
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from auctions.utilities.keeping import present_names
from settlement.invoicing.hourly import reading
from settlement.invoicing.hourly.comparing import compare
from settlement.invoicing.hourly.matching import Subject
from settlement.invoicing.hourly.review import is_same_question
from settlement.models import HourlyMonth, Import
from settlement.selectors import utility_names_for
from tenants.actors import Actor
from tenants.background.tenant_turns import by_turns
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Role, Upload
from tenants.safeguards.warnings import warn

logger = logging.getLogger(__name__)
State = Import.State
MAX_MONTHS = 24
MAX_WAITING = 20
_STORING_ATTEMPTS = 3
# A worker that died leaves its import untouched; after this long another takes it.
_ABANDONED_AFTER = timedelta(minutes=5)


def imports_for(actor: Actor) -> QuerySet[Import]:
    jobs, names = actor.tenant.imports.select_related("upload"), utility_names_for(actor)
    return jobs if names is None else jobs.filter(utility__in=names)


def _require_duty(actor: Actor, *names: str) -> None:
    """A file that is read whole names no utility, so it concerns them all."""
    utilities = {each.name: each for each in actor.tenant.utilities.filter(merged_into=None)}
    require_duty(actor, Role.SETTLEMENT, *map(utilities.get, names))


def store(actor: Actor, file: "File[bytes]") -> Upload:
    """Store a file without checking its type, because exports often have the wrong extension."""
    for _ in range(_STORING_ATTEMPTS):
        try:
            return uploads.store(actor, file)
        except OSError:
            logger.warning("An hourly file could not be stored.", exc_info=True)
    raise Refused(
        f"The server could not store {file.name}. No problem was found in the file itself. Try again."
    )


def queue_files(actor: Actor, files: list[Upload], *, month: date, months: int = 1) -> list[Import]:
    """Queue each file to be read for every load and price series that it contains."""
    with transaction.atomic():
        return [
            queue_import(actor, file, utility="", customer_class="", month=month, months=months)
            for file in files
        ]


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
        # A file's series wait as one.
        if (
            actor.tenant.imports.filter(state=State.WAITING).exclude(choices__has_key="key").count()
            >= MAX_WAITING
        ):
            raise Refused(
                f"{MAX_WAITING} files are already waiting to be read. Try again when they are finished."
            )
        if utility:
            utility, customer_class = present_names(actor.tenant, utility, customer_class)
        _require_duty(actor, utility)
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


def of_the_same_file(job: Import) -> QuerySet[Import]:
    """The imports of this file and period that are not yet accepted, including `job`."""
    same = Import.of(job.tenant).filter(upload=job.upload_id, month=job.month, months=job.months)
    return same.exclude(state=State.ACCEPTED)


def _covered_by(job: Import) -> QuerySet[Import]:
    """A whole file stands for all its series."""
    return of_the_same_file(job).filter(pk=job.pk) if job.utility else of_the_same_file(job)


def _requeue(job: Import, choices: dict[str, Any]) -> None:
    with transaction.atomic():
        if (
            job.own_row()
            .filter(state=job.state)
            .update(
                choices=choices, findings={}, state=State.WAITING, percent_read=0, touched_at=timezone.now()
            )
        ):
            HourlyMonth.under(source=job).delete()


def answer_question(job: Import, answer: str) -> None:
    """Apply an answer to each series in the file that raised the same question."""
    if job.state != State.ASKING or answer not in job.findings.get("options", ()):
        raise Refused("Choose one of the answers offered.")
    for each in of_the_same_file(job).filter(state=State.ASKING):
        if is_same_question(job, each):
            _requeue(each, each.choices | {job.findings["choice"]: answer})


def read_again(job: Import, answers: dict[str, str] | None = None) -> None:
    """With `answers`, in place of any remembered. Without, only what failed through no fault of its own."""
    if job.state == State.ACCEPTED:
        raise Refused("This data has already been accepted. To replace it, upload the file again.")
    for each in _covered_by(job):
        if answers is None:
            if each.findings.get("may_pass"):
                _requeue(each, each.choices)
        elif each.utility:
            _requeue(each, each.choices | answers | {"afresh": True})


def assign(actor: Actor, whole: Import, series: dict[Subject, dict[str, Any]]) -> None:
    """Says which of a whole file's listed series is which. Only what changes is read again."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor):
        if not series:
            raise Refused("Choose at least one series, or go back and discard the file.")
        if not of_the_same_file(whole).filter(pk=whole.pk).update(state=State.READY):
            raise Refused("This file has been accepted or discarded since you opened the page.")
        wanted = {(subject.key, each["key"]): (subject, each) for subject, each in series.items()}
        for job in of_the_same_file(whole).exclude(pk=whole.pk):
            if not wanted.pop((Subject.of(job).key, job.choices.get("key")), None):
                job.delete()
        for subject, each in wanted.values():
            reading.queue_series(whole, subject, each)


def read_waiting() -> None:
    now = timezone.now()
    waiting = Q(state=State.WAITING) & ~Q(findings__has_key="attempts", touched_at__gt=now)
    abandoned = Q(state=State.READING, touched_at__lt=now - _ABANDONED_AFTER)
    due = Import.unscoped.filter(waiting | abandoned).select_related("tenant", "upload").reverse()
    for job in by_turns(due):
        # A file is opened once for all its series.
        same = due.filter(upload=job.upload, month=job.month, months=job.months, choices__has_key="key")
        if claimed := list(filter(_claim, same if "key" in job.choices else [job])):
            reading.read(claimed)


def _claim(job: Import) -> bool:
    unchanged = job.own_row().filter(state=job.state, touched_at=job.touched_at)
    return bool(unchanged.update(state=State.READING, touched_at=timezone.now()))


def accept(actor: Actor, job: Import) -> None:
    accept_together(actor, [job.own_row().first() or job])


def accept_together(actor: Actor, jobs: list[Import]) -> None:
    """Accept these series for use in invoices: all of them or, if any is refused, none."""
    _require_duty(actor, *(job.utility for job in jobs))
    with changing_tenant(actor) as change:
        seen: dict[str, Import] = {}
        for job in jobs:
            if (other := seen.setdefault(Subject.of(job).key, job)) != job:
                raise Refused(
                    f"Both {other.upload} and {job.upload} contain {job.subject}. Select only one of them."
                )
        warnings = [warning for job in jobs for month in compare(job) for warning in month.doubts()]
        for job in jobs:
            ready = job.own_row().filter(state=State.READY, findings=job.findings).exclude(utility="")
            if not ready.update(state=State.ACCEPTED, touched_at=change.now):
                raise Refused("This file is not waiting to be accepted.")
        warn(change, warnings)
        for job in jobs:
            change.log(
                "hours.accepted",
                subject=job.subject,
                month=job.month,
                months=job.months,
                sha256=job.upload.sha256,
            )
            _tidy(job)


def discard(actor: Actor, job: Import) -> None:
    _require_duty(actor, job.utility)
    with changing_tenant(actor) as change:
        if not _covered_by(job).delete()[0]:
            raise Refused("An accepted file cannot be discarded. Upload a corrected file to replace it.")
        change.log("hours.discarded", subject=job.subject, month=job.month)
        _tidy(job)


def _tidy(job: Import) -> None:
    """A whole file has done its work once none of its series is left to check."""
    if not of_the_same_file(job).exclude(utility="").exists():
        of_the_same_file(job).filter(state=State.READY).delete()
