"""The background work on an import. One with no utility is a whole file, and is shared out among classes."""

import hashlib
import logging
from dataclasses import asdict, fields
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from auctions.utilities.matching import utilities_of
from formats.errors import Busy, Unreadable
from formats.hours.terms import Choices, Hours, NeedsChoice, hours_of
from formats.hours.times.passes import Progress, Request, read_each, survey
from formats.reading.tables import is_workbook
from formats.values.dates import month_start
from settlement.invoicing.hourly.matching import Subject, listed_series, match, usual_answers
from settlement.invoicing.hourly.naming import Labels, Names, telling_words
from settlement.models import HourlyMonth, Import
from tenants.files import uploads
from tenants.models import Upload

logger = logging.getLogger(__name__)
State = Import.State
MAX_ATTEMPTS = 8


def read(jobs: list[Import]) -> None:
    """Claimed imports of one file and period: a whole file, or any number of its series."""
    left = list(jobs)
    try:
        content = _content(jobs[0].upload)
        progress = _progress(left, content)
        if not jobs[0].utility:
            _share_out(jobs[0], content, progress)
            return
        usual = usual_answers(jobs[0].tenant)
        requests = [_request(job, usual) for job in jobs]
        results = read_each(content, jobs[0].month, jobs[0].months, jobs[0].tenant.zone, requests, progress)
        for job, request, (shape, result) in zip(jobs, requests, results, strict=True):
            if isinstance(result, Hours):
                _keep(job, result, shape, request)
            else:
                _refuse(job, result)
            left.remove(job)
    except (Busy, DatabaseError) as error:
        logger.warning("Import %s will be tried again.", jobs[0].pk, exc_info=True)
        for job in left:
            _postpone(job, str(error) if isinstance(error, Busy) else "The database did not respond.")
    except Unreadable as fault:
        for job in left:
            _refuse(job, fault)
    except Exception:
        logger.exception("Import %s could not be read.", jobs[0].pk)
        for job in left:
            _refuse(
                job,
                Unreadable(
                    "The file could not be read. Ask the system operator to check the server log for the "
                    "cause."
                ),
            )


def _content(upload: Upload) -> bytes:
    try:
        content = uploads.content_of(upload)
    except Exception as error:
        # Each kind of storage has errors of its own.
        raise Busy("The file could not be fetched from storage.") from error
    if hashlib.sha256(content).hexdigest() != upload.sha256:
        raise Busy("The file came back from storage incomplete or altered.")
    return content


def _claimed(*jobs: Import) -> QuerySet[Import]:
    return Import.of(jobs[0].tenant).filter(pk__in=[job.pk for job in jobs], state=State.READING)


def _progress(left: list[Import], content: bytes) -> Progress:
    # A workbook's rows cannot be counted beforehand, so its bar is only a guide.
    lines = len(content) // 40 if is_workbook(content) else content.count(b"\n")

    def progress(rows: int) -> None:
        if left:
            _claimed(*left).update(touched_at=timezone.now())
            _claimed(left[0]).update(percent_read=min(99, 100 * rows // (lines + 1)))

    return progress


def _finish(job: Import, state: str, findings: dict[str, Any]) -> bool:
    """False if it was discarded, or asked for afresh, meanwhile."""
    unchanged = _claimed(job).filter(choices=job.choices)
    return bool(unchanged.update(state=state, findings=findings, percent_read=100, touched_at=timezone.now()))


def _postpone(job: Import, cause: str) -> None:
    attempts = job.findings.get("attempts", 0) + 1
    if attempts >= MAX_ATTEMPTS:
        message = f"{cause} The server tried {attempts} times. No problem was found in the file itself."
        _finish(job, State.REFUSED, {"message": message, "may_pass": True})
        return
    _claimed(job).update(
        state=State.WAITING,
        findings={"attempts": attempts, "message": f"{cause} The server will try again shortly."},
        percent_read=0,
        touched_at=timezone.now() + timedelta(seconds=2**attempts),
    )


def _refuse(job: Import, fault: Unreadable) -> None:
    if isinstance(fault, NeedsChoice):
        _finish(job, State.ASKING, {"message": str(fault), "choice": fault.choice, "options": fault.options})
    else:
        _finish(job, State.REFUSED, {"message": str(fault)})


def _share_out(whole: Import, content: bytes, progress: Progress) -> None:
    shape, entries = survey(content, progress)
    series, places = listed_series(entries, whole.upload.name), match(whole, shape, entries)
    with transaction.atomic():
        if _finish(whole, State.READY if places else State.ASKING, {"listed": series}):
            for subject, place in places.items():
                queue_series(whole, subject, series[place])


def queue_series(whole: Import, subject: Subject, series: dict[str, Any]) -> None:
    Import.insert(
        tenant=whole.tenant,
        upload=whole.upload,
        kind=subject.kind,
        utility=subject.utility,
        customer_class=subject.customer_class,
        month=whole.month,
        months=whole.months,
        choices=whole.choices | series["choices"] | {"key": series["key"]},
        touched_at=timezone.now(),
    )


def _request(job: Import, usual: dict[str, dict[str, Choices]]) -> Request:
    choices = Choices(**{field.name: job.choices.get(field.name, "") for field in fields(Choices)})
    answers = {} if job.choices.get("afresh") else usual.get(Subject.of(job).key, {})
    return Request(choices, job.kind, answers, job.upload.name)


def _labels(job: Import, hours: Hours) -> Labels:
    whole = Import.of(job.tenant).filter(upload=job.upload, utility="").first()
    beside = [each["label"] for each in whole.findings.get("listed", ())] if whole else []
    return Labels(hours.own, [job.upload.name, *hours.around], beside)


def _keep(job: Import, hours: Hours, shape: str, request: Request) -> None:
    if hours.kind and hours.kind != job.kind:
        hours.warnings.insert(
            0,
            f"The file's heading suggests {Import.Kind(hours.kind).label.lower()}, but you uploaded "
            f"it as {job.get_kind_display().lower()}.",
        )
    usual, zone = asdict(request.usual.get(shape, Choices())), job.tenant.zone
    labels = _labels(job, hours)
    findings = {
        "series": hours.series,
        "understood": hours.understood,
        "warnings": hours.warnings,
        "shape": shape,
        "words": sorted(telling_words([*labels.around, *labels.own])),
        "conflict": Names(utilities_of(job.tenant)).conflict(labels, job.utility, job.customer_class),
        "key": job.choices.get("key", ""),
        "answers": {name: answer for name in usual if (answer := job.choices.get(name) or usual[name])},
    }
    months = [
        HourlyMonth(
            source=job,
            month=month,
            zone_name=zone.key,
            figures=[f"{hours.values[at]:f}" for at in hours_of(month, zone)],
        )
        for month in (month_start(job.month, n) for n in range(job.months))
    ]
    with transaction.atomic():
        if _finish(job, State.READY, findings):
            HourlyMonth.insert_all(months)
