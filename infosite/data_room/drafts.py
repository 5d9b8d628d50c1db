"""An uploaded file, read into a draft revision that only staff can see."""

from dataclasses import asdict, replace
from typing import Any

from auctions.models import CustomerClass
from auctions.utilities.matching import meant_by, utilities_of
from formats.errors import Busy, Unreadable
from formats.hours.terms import Choices, Hours, NeedsChoice, hours_of
from formats.hours.times.passes import Request, read_histories, survey
from formats.reading.limits import MEGABYTE
from formats.values.cells import heading_key
from formats.values.text import plain
from infosite.data_room.figures import month_key
from infosite.data_room.models import (
    DEFAULT_SERVICE,
    HOURLY_SERIES,
    SHOPPING,
    TOTAL,
    DataSet,
    Figures,
    Revision,
)
from infosite.data_room.monthly_sheets import read_monthly
from settlement.invoicing.hourly.naming import Labels, Names
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Role, Tenant, Upload

MAX_FILE_BYTES = 20 * MEGABYTE
MAX_SERIES = 500
# Tried in order, since "non-shopping" and "total SSO load" both mean default service.
_CLUES = (
    (SHOPPING, ("non sso", "non default")),
    (DEFAULT_SERVICE, ("default", "non shopping", "nonshopping", "sso", "polr", "bgs", "sos", "standard")),
    (SHOPPING, ("shopping", "shopped", "switched", "cres", "egs", "choice", "competitive")),
    (TOTAL, ("total", "eligible", "retail")),
)


def data_set_for(tenant: Tenant, utility: str, customer_class: str, kind: str) -> DataSet:
    """Call it under the program's lock."""
    sets = tenant.data_sets.filter(utility__iexact=utility, customer_class__iexact=customer_class, kind=kind)
    return (
        sets.exclude(through=None).last()
        or sets.last()
        or tenant.data_sets.create(
            utility=utility, customer_class=customer_class, kind=kind, zone_name=tenant.zone.key
        )
    )


def start_draft(actor: Actor, upload: Upload, customer_class: CustomerClass, kind: str) -> Revision:
    """A file that holds no usable table is refused, and leaves no draft."""
    require_duty(actor, Role.SETTLEMENT)
    content, tenant = uploads.content_of(upload), actor.tenant
    utility, name = customer_class.utility.name, customer_class.name
    known = tenant.data_sets.filter(utility=utility, customer_class=name, kind=kind).last()
    data_set = known or DataSet(
        tenant=tenant, utility=utility, customer_class=name, kind=kind, zone_name=tenant.zone.key
    )
    findings = _listed(data_set, content, upload.name) if data_set.is_hourly else {}
    figures, findings = _read(data_set, content, upload.name, findings | {"answers": {}})
    if "refusal" in findings and not data_set.is_hourly:
        raise Unreadable(findings["refusal"])
    with changing_tenant(actor) as change:
        data_set = data_set_for(tenant, utility, name, kind)
        change.log("data.uploaded", data_set=str(data_set), file=upload.name, sha256=upload.sha256)
        return data_set.revisions.create(at=change.now, upload=upload, figures=figures, findings=findings)


def choose_series(draft: Revision, chosen: dict[str, str], answers: dict[str, str]) -> None:
    """`chosen` gives the label of the file's series for each of the data set's."""
    _read_again(draft, {"chosen": chosen, "answers": dict.fromkeys(chosen, answers)})


def answer_question(draft: Revision, answer: str) -> None:
    question = draft.findings.get("question")
    if not question or answer not in question["options"]:
        raise Refused("Choose one of the answers offered.")
    answers = dict(draft.findings["answers"])
    for series in question["series"]:
        answers[series] = answers.get(series, {}) | {question["choice"]: answer}
    _read_again(draft, {"answers": answers})


def discard_draft(actor: Actor, draft: Revision) -> None:
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        if not draft.own_row().filter(number=None).delete()[0]:
            raise Refused("This file has already been published or discarded.")
        change.log("data.discarded", data_set=str(draft.data_set), file=str(draft.upload))


def _read_again(draft: Revision, changes: dict[str, Any]) -> None:
    assert draft.upload
    kept = {key: value for key, value in draft.findings.items() if key in ("listed", "chosen", "answers")}
    figures, findings = _read(
        draft.data_set, uploads.content_of(draft.upload), draft.upload.name, kept | changes
    )
    if not draft.own_row().filter(number=None).update(figures=figures, findings=findings):
        raise Refused("This file has already been published or discarded.")


def _listed(data_set: DataSet, content: bytes, file_name: str) -> dict[str, Any]:
    """The file's series, and those that plainly name this class's default service, shopping or total load."""
    entries = [entry for entry in survey(content, lambda rows: None)[1] if entry.kind != "price"]
    if not 0 < len(entries) <= MAX_SERIES:
        raise Unreadable(f"The file must hold 1 to {MAX_SERIES} series of load. It holds {len(entries):,}.")
    names, labels = Names(utilities_of(data_set.tenant)), [entry.label for entry in entries]
    listed, candidates = [], dict[str, list[str]]()
    for entry in entries:
        described = Labels(entry.own, [file_name, *entry.around], labels)
        conflict = names.conflict(described, data_set.utility, data_set.customer_class)
        listed.append({"label": entry.label, "choices": asdict(entry.choices), "conflict": conflict})
        words = entry.own if len(entries) > 1 else [*entry.own, *entry.around, file_name]
        if not conflict and (series := _series_named(words)):
            candidates.setdefault(series, []).append(entry.label)
    chosen = {}
    for series, found in candidates.items():
        named = [label for label in found if heading_key(data_set.customer_class) in heading_key(label)]
        if len(best := named or found) == 1:
            chosen[series] = best[0]
    return {"listed": listed, "chosen": chosen}


def _series_named(texts: list[str]) -> str:
    text = f" {heading_key(' '.join(texts)).replace('standard time', '')} "
    return next((series for series, clues in _CLUES if any(f" {clue} " in text for clue in clues)), "")


def _read(
    data_set: DataSet, content: bytes, file_name: str, findings: dict[str, Any]
) -> tuple[Figures, dict[str, Any]]:
    try:
        if data_set.is_hourly:
            figures, said = _read_hourly(data_set, content, file_name, findings)
        else:
            known = [series["name"] for series in data_set.overview.get("series", ())]
            figures, notes = read_monthly(
                content, _names_of(data_set), known, findings["answers"].get("", {})
            )
            said = {"remarks": notes}
    except NeedsChoice as question:
        return {}, findings | _asking(question, [""])
    except Busy:
        raise
    except Unreadable as fault:
        return {}, findings | {"refusal": str(fault)}
    return figures, findings | said | {"order": list(figures)}


def _asking(question: NeedsChoice, series: list[str]) -> dict[str, Any]:
    asked = {"message": str(question), "choice": question.choice, "options": question.options}
    return {"question": asked | {"series": series}}


def _names_of(data_set: DataSet) -> dict[str, list[str]]:
    utility = meant_by(data_set.utility, utilities_of(data_set.tenant))
    its_class = meant_by(data_set.customer_class, utility.classes.all()) if utility else None
    return {
        "utility": utility.names if utility else [data_set.utility],
        "class": its_class.names if its_class else [data_set.customer_class],
    }


def _read_hourly(
    data_set: DataSet, content: bytes, file_name: str, findings: dict[str, Any]
) -> tuple[Figures, dict[str, Any]]:
    choices_of = {each["label"]: Choices(**each["choices"]) for each in findings["listed"]}
    requests = {
        series: Request(
            replace(choices_of[label], **findings["answers"].get(series, {})), "load", {}, file_name
        )
        for series in HOURLY_SERIES
        if (label := findings["chosen"].get(series))
    }
    if not requests:
        return {}, {}
    results = dict(zip(requests, read_histories(content, data_set.zone, [*requests.values()]), strict=True))
    read: dict[str, Hours] = {}
    for series, result in results.items():
        if isinstance(result, NeedsChoice):
            return {}, _asking(result, [name for name in results if str(results[name]) == str(result)])
        if isinstance(result, Unreadable):
            return {}, {"refusal": f"{findings['chosen'][series]}: {result}"}
        read[series] = result
    said = {"understood": _said(read, "understood"), "remarks": _said(read, "warnings")}
    return {series: _by_month(data_set, hours) for series, hours in read.items()}, said


def _said(read: dict[str, Hours], kind: str) -> list[str]:
    """Once if it is true of every series, and otherwise with the series' names."""
    of: dict[str, list[str]] = {}
    for series, hours in read.items():
        for text in getattr(hours, kind):
            of.setdefault(text.replace(f"the heading {hours.series!r}", "the heading"), []).append(series)
    return [text if len(names) == len(read) else f"{', '.join(names)}: {text}" for text, names in of.items()]


def _by_month(data_set: DataSet, hours: Hours) -> dict[str, list[str | None]]:
    zone, values = data_set.zone, hours.values
    months = sorted({at.astimezone(zone).date().replace(day=1) for at in values})
    return {
        month_key(month): [plain(values[at]) if at in values else None for at in hours_of(month, zone)]
        for month in months
    }
