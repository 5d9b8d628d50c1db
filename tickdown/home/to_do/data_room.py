"""Data that bidders are waiting for."""

from collections.abc import Iterator

from django.utils import timezone

from formats.values.text import count, day
from infosite.data_room.selectors import drafts_of, may_edit, stale_sets
from tenants.actors import Actor
from tickdown.home.urgency import Task, earliest


def data_room_tasks(actor: Actor) -> Iterator[Task]:
    if not may_edit(actor):
        return
    editor = actor.url("data-editor")
    if stale := stale_sets(actor.tenant, timezone.localdate()):
        oldest = day(min(each.all_through for each in stale if each.all_through))
        text = (
            f"The data room has {count(len(stale), 'out-of-date data set')}. One needs data after {oldest}."
        )
        if len(stale) == 1:
            text = f"The data room is out of date. {stale[0]} needs data after {oldest}."
        yield Task(text, "Update the data room", editor)
    drafts = drafts_of(actor.tenant)
    if since := earliest(drafts, "at"):
        text = f"{count(drafts.count(), 'data room file')} to review and publish."
        yield Task(text, "Review files", editor, since=since)
