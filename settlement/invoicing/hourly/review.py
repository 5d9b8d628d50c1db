"""A month's files that are not yet accepted, as the page for checking them shows them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from settlement.invoicing.hourly.comparing import Comparison, compare
from settlement.invoicing.hourly.forms import IN_WORDS, QUESTIONS
from settlement.invoicing.hourly.matching import Subject
from settlement.models import Import
from tenants.models import Tenant, Upload

State = Import.State


@dataclass(frozen=True)
class FileQuestion:
    job: Import

    @property
    def label(self) -> str:
        return QUESTIONS.get(choice := self.job.findings["choice"], f"Which {choice}?")

    @property
    def options(self) -> list[tuple[str, str]]:
        words = IN_WORDS if self.job.findings["choice"] == "clock" else {}
        return [(option, words.get(option, option)) for option in self.job.findings["options"]]


def is_same_question(one: Import, other: Import) -> bool:
    """Times are the whole table's. A unit is each column's own."""
    if one.findings.get("choice") not in QUESTIONS:
        return one.pk == other.pk
    keys = ["choice", "options", *(["message"] if one.findings["choice"] == "unit" else [])]
    is_same_table = one.choices.get("sheet") == other.choices.get("sheet")
    return is_same_table and all(one.findings[key] == other.findings.get(key) for key in keys)


@dataclass(frozen=True)
class File:
    upload: Upload
    jobs: list[Import]

    @property
    def whole(self) -> Import | None:
        return next((job for job in self.jobs if not job.utility), None)

    @cached_property
    def series(self) -> list[Import]:
        jobs = (job for job in self.jobs if job.utility)
        return sorted(jobs, key=lambda job: (not job.customer_class, Subject.of(job).key))

    @cached_property
    def rows(self) -> list[tuple[Import, list[Comparison]]]:
        return [(job, compare(job)) for job in self.series]

    @property
    def is_being_read(self) -> bool:
        return any(is_unread(job) and "attempts" not in job.findings for job in self.jobs)

    @property
    def percent_read(self) -> int:
        """Listing its series is the first fifth."""
        if not self.series:
            return self.jobs[0].percent_read // 5
        return 20 + sum(job.percent_read for job in self.series) * 4 // (5 * len(self.series))

    @property
    def delay(self) -> str:
        return next((job.findings["message"] for job in self.jobs if "attempts" in job.findings), "")

    @property
    def may_pass(self) -> bool:
        return any(job.findings.get("may_pass") for job in self.jobs)

    @property
    def unused(self) -> int:
        listed = self.whole.findings.get("listed", ()) if self.whole else ()
        used = {job.choices.get("key") for job in self.series}
        return sum(each["key"] not in used for each in listed)

    @property
    def questions(self) -> list[FileQuestion]:
        distinct: list[Import] = []
        for job in self.series:
            if job.state == State.ASKING and not any(is_same_question(each, job) for each in distinct):
                distinct.append(job)
        return [FileQuestion(job) for job in distinct]

    def _said(self, kind: str) -> list[str]:
        """Once if it is true of every series, and otherwise with the series' names."""
        read = [job for job in self.series if job.state == State.READY]
        of: dict[str, list[str]] = {}
        for job in read:
            for text in job.findings.get(kind, ()):
                of.setdefault(
                    text.replace(f"the heading {job.findings['series']!r}", "the heading"), []
                ).append(job.subject)
        return [
            text if len(names) == len(read) else f"{'; '.join(names)}. {text}" for text, names in of.items()
        ]

    @property
    def understood(self) -> list[str]:
        return self._said("understood")

    @property
    def remarks(self) -> list[str]:
        return self._said("warnings")


def tick_of(job: Import) -> str:
    """With when it was read, so that hours read again since the page was shown are not accepted unseen."""
    return f"{job.pk} {job.touched_at.timestamp()}"


def is_unread(job: Import) -> bool:
    return job.state in (State.WAITING, State.READING)


def files_to_check(tenant: Tenant, month: date) -> list[File]:
    jobs = tenant.imports.filter(month=month).exclude(state=State.ACCEPTED).select_related("upload", "tenant")
    by_upload: dict[Upload, list[Import]] = {}
    for job in jobs.order_by("upload__at", "upload__name"):
        by_upload.setdefault(job.upload, []).append(job)
    return [File(upload, its_jobs) for upload, its_jobs in by_upload.items()]
