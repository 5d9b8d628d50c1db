"""Publishing, correcting and withdrawing a data set's revisions, and telling its readers."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from formats.values.text import day, listed
from infosite.data_room.figures import (
    Difference,
    differences_from,
    month_key,
    months_in_words,
    overview_of,
    published_figures,
    summary_of,
    timeline,
)
from infosite.data_room.models import DataSet, Revision
from infosite.data_room.selectors import qualified_bidders, revisions_of
from infosite.data_room.warnings import revision_warnings
from infosite.subscriptions import tell_subscribers
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF, Role
from tenants.notices.sending import notify, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, differences, digest
from tenants.safeguards.warnings import warn

_SETTINGS = ("audience", "description", "losses", "loss_factors", "stale_after_days")


def reading_of(draft: Revision) -> str:
    """Changes whenever the file is read in another way, so that nobody publishes what they have not seen."""
    return digest(draft.figures)[:16]


@approvable
def publish_draft(
    actor: Actor, draft: Revision, *, note: str = "", audience: str = "", seen: str = "", reason: str = ""
) -> Revision:
    """`audience` counts only for a set that has nothing published. `seen` is from `reading_of`."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        stored = draft.own_row().filter(number=None).select_related("data_set").first()
        if stored is None:
            raise Refused("This file has already been published or discarded.")
        if seen and seen != reading_of(stored):
            raise Refused("The file was read again after you opened this page. Review it once more.")
        if not stored.figures:
            raise Refused("The file has not been read yet, so there is nothing to publish.")
        stored.note = note
        publish_revisions(change, [stored], audience=audience, reason=reason)
    return stored


def publish_revisions(change: Change, revisions: list[Revision], *, audience: str, reason: str) -> None:
    """Of different data sets. Replacing a published figure is a correction, which needs a reason."""
    warnings, amendments, correcting = [], [], []
    for revision in revisions:
        data_set = revision.data_set
        before = published_figures(data_set)
        _refuse_the_future(change, revision)
        if not (changes := differences_from(before, revision.figures_in_order)):
            raise Refused(f"Every figure is already published in {data_set}.")
        revision.summary = summary_of(data_set, changes)
        warnings += revision_warnings(data_set, before, revision)
        if replaced := list(_amendments(data_set, changes)):
            amendments += replaced
            correcting.append(revision)
    warn(change, warnings)
    if correcting:
        intent = Intent(
            "Published data is corrected",
            amendments,
            ["The earlier figures stay available in the list of revisions, which shows the reason."],
            list(dict.fromkeys(_who_is_told(each.data_set) for each in correcting)),
            basis=digest([each.figures for each in revisions]),
        )
        reason = correct(change, correcting[0].data_set, intent, reason=reason, roles=SETTLEMENT_STAFF).reason
    for revision in revisions:
        if revision in correcting and reason:
            revision.note = f"{revision.note}\nReason for the correction: {reason}".strip()
        if audience and revision.data_set.through is None:
            revision.data_set.audience = audience
        _number(change, revision)
    _tell(change, [(each.data_set, f"{each.summary} {each.note}".strip()) for each in revisions])


def _refuse_the_future(change: Change, revision: Revision) -> None:
    data_set = revision.data_set
    last = max(key for months in revision.figures.values() for key in months)
    is_ahead = last > month_key(change.today) or (
        data_set.is_hourly and timeline(data_set, revision.figures)[-1][0] > change.now
    )
    if is_ahead:
        raise Refused(
            f"The figures for {data_set} run into the future, to {months_in_words([last])}. "
            "The data room holds history only, so check the dates."
        )


def _amendments(data_set: DataSet, changes: list[Difference]) -> Iterator[Amendment]:
    for each in changes:
        if each.replaced:
            label = f"{data_set.utility}, {data_set.customer_class}: {each.series}"
            label += f", {months_in_words(each.replaced_in)}"
            if data_set.is_hourly or each.replaced > 1:
                label += f" (sum of the {each.replaced:,} changed)"
            unit = " MWh" * data_set.is_hourly
            before, after = (
                f"{total.normalize():,f}{unit}" for total in (each.total_before, each.total_after)
            )
            yield Amendment(label, before, after + ", distributed differently" * (before == after))


def _number(change: Change, revision: Revision) -> None:
    revision.number, revision.at = revisions_of(revision.data_set).count() + 1, change.now
    revision.save()
    _derive(change, revision.data_set)
    change.log(
        "data.published",
        data_set=str(revision.data_set),
        revision=revision.number,
        summary=revision.summary,
        audience=revision.data_set.get_audience_display(),
        sha256=revision.upload.sha256 if revision.upload else "",
    )


def _derive(change: Change, data_set: DataSet) -> None:
    data_set.overview = overview = overview_of(data_set, published_figures(data_set))
    firsts, lasts = (
        [date.fromisoformat(s[end]) for s in overview["series"]] for end in ("first_day", "through")
    )
    data_set.first_day, data_set.through = min(firsts, default=None), max(lasts, default=None)
    # A monthly table may drop a column for good.
    data_set.all_through = min(lasts, default=None) if data_set.is_hourly else data_set.through
    data_set.missing, data_set.revised_at = overview["missing"], change.now
    data_set.save()


@approvable
def withdraw_revision(actor: Actor, revision: Revision, *, reason: str = "") -> None:
    """The data set becomes what it would be without the revision, which stays on the list."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        stored = revision.own_row().exclude(number=None).select_related("data_set").first()
        if stored is None:
            raise Refused("This revision has already been withdrawn.")
        if not stored.figures:
            raise Refused("This revision has no figures. To correct a loss factor, edit the data set.")
        data_set = stored.data_set
        left = overview_of(data_set, published_figures(data_set, without=stored.number))["series"]
        through = max((date.fromisoformat(series["through"]) for series in left), default=None)
        intent = Intent(
            f"Revision {stored.number} of {data_set} is withdrawn",
            differences([(f"Revision {stored.number}", "published", "withdrawn")])
            + differences([("Data through", data_set.through, through)]),
            [
                "Its figures can no longer be downloaded. Any figures that it replaced are restored.",
                "It stays in the list of revisions, with the reason.",
            ],
            [_who_is_told(data_set)],
            [("What it did", stored.summary)],
        )
        stored.withdrawal_reason = correct(
            change, data_set, intent, reason=reason, roles=SETTLEMENT_STAFF
        ).reason
        stored.withdrawn_at = change.now
        stored.save()
        _derive(change, data_set)
        change.log("data.withdrawn", data_set=str(data_set), revision=stored.number)
        _tell(change, [(data_set, f"Revision {stored.number} was withdrawn. {stored.withdrawal_reason}")])


@approvable
def change_data_set(actor: Actor, data_set: DataSet, values: dict[str, Any], *, reason: str = "") -> None:
    """Bidders price on losses, so a change to them is listed as a revision."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        stored = data_set.own_row().get()
        before, losses_before = {name: getattr(stored, name) for name in _SETTINGS}, _losses(stored)
        for name in before.keys() & values.keys():
            setattr(stored, name, values[name])
        if not (changed := [name for name in _SETTINGS if getattr(stored, name) != before[name]]):
            return
        stored.save()
        change.log("data.changed", data_set=str(stored), after={name: values[name] for name in changed})
        rows = [(label, old, _losses(stored)[label]) for label, old in losses_before.items()]
        if stored.through and (amendments := differences(rows)):
            note = ""
            if any(old and old != new for _, old, new in rows):
                intent = Intent(
                    f"The losses of {stored} are corrected", amendments, told=[_who_is_told(stored)]
                )
                note = correct(change, stored, intent, reason=reason, roles=SETTLEMENT_STAFF).reason
            summary = " ".join(f"{each}." for each in amendments)
            _number(change, Revision(data_set=stored, summary=summary, note=note))
            _tell(change, [(stored, f"{summary} {note}".strip())])
        elif stored.through and "audience" in changed and stored.is_public:
            _tell(change, [(stored, "This data set is now public.")])


def _losses(data_set: DataSet) -> dict[str, str]:
    return {
        "Losses": data_set.get_losses_display().lower() if data_set.losses else "",
        "Loss factors": listed(f"{name} {factor}" for name, factor in data_set.loss_factors),
    }


def _who_is_told(data_set: DataSet) -> str:
    return f"{'Subscribers and ' * data_set.is_public}Qualified Bidders, with the reason."


def _tell(change: Change, news: list[tuple[DataSet, str]]) -> None:
    """One message, however many sets changed. Subscribers hear only of public ones."""

    def message(items: list[tuple[DataSet, str]]) -> tuple[str, str]:
        subject = f"Data room update: {items[0][0] if len(items) == 1 else f'{len(items)} data sets'}"
        lines = (
            f"{each}{f' (data through {day(each.through)})' if each.through else ''}\n{text}"
            for each, text in items
        )
        return subject, "\n\n".join(lines)

    tenant = change.actor.tenant
    if public := [item for item in news if item[0].is_public]:
        tell_subscribers(tenant, *message(public), "data-room")
    notify(change, people_of(*qualified_bidders(tenant)), *message(news), link=tenant.url("data-room"))
