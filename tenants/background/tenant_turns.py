"""Long jobs are taken from each tenant in turn, so that one tenant's queue cannot keep another waiting."""

from collections.abc import Iterator
from typing import Any, TypeVar

from django.db.models import QuerySet

from tenants.scoping import TenantData

M = TypeVar("M", bound=TenantData)


def by_turns(jobs: QuerySet[M]) -> Iterator[M]:
    """Each job once, in order within its tenant. Jobs that are queued meanwhile join in."""
    taken: list[Any] = []
    last_turn: dict[Any, int] = {}
    while waiting := list(jobs.exclude(pk__in=taken).values_list("pk", jobs.model.tenant_path)):
        pk, tenant = min(waiting, key=lambda job: last_turn.get(job[1], 0))
        taken.append(pk)
        last_turn[tenant] = len(taken)
        yield from jobs.filter(pk=pk)
