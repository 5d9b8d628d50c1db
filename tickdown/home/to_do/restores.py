"""The manager's review after a restore from backup."""

from collections.abc import Iterator

from tenants.actors import Actor
from tenants.models import Role
from tenants.program.restores import unreviewed_restores
from tickdown.home.urgency import Task


def restore_tasks(actor: Actor) -> Iterator[Task]:
    if actor.has(Role.MANAGER) and (waiting := unreviewed_restores(actor.tenant)):
        text = (
            f"{waiting[-1].sentence(actor.tenant.zone)} People and API tokens removed since then may have "
            "access again."
        )
        link = actor.url("restore-review")
        yield Task(text, "Review people and tokens", link, urgent=True, since=waiting[0].at)
