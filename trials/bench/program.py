"""Whether a ten-year program's pages cost more than a one-year program's."""

import time
from pathlib import Path
from statistics import median

import time_machine
from django.db import connection
from django.test import override_settings

from bidding.models import WebProcess
from trials.cluster import Cluster
from trials.program.building import TODAY, Program
from trials.program.pages import Visit, queries_of, visits_to
from trials.stage import Stage

_SAMPLES = 9


def age(cluster: Cluster, stage: Stage) -> dict[str, float]:
    # They keep the real time, so they would act on deadlines that are years in the past.
    for process in (*cluster.webs, *cluster.workers, cluster.beat):
        process.kill()
    WebProcess.objects.all().delete()
    with override_settings(DATABASE_TIME=False), time_machine.travel(TODAY, tick=False) as traveler:
        young, old = (Program(f"years-{years}", traveler, years=years) for years in (1, 10))
        return compare(young, old)


def compare(young: Program, old: Program) -> dict[str, float]:
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
        cursor.execute("SELECT pg_backend_pid()")
        (database,) = cursor.fetchone()
    figures: dict[str, float] = {
        "program_auctions": old.tenant.auctions.count(),
        "program_invoices": old.tenant.invoices.count(),
    }
    ratios, extra_queries = [], []
    for (name, first), second in zip(visits_to(young).items(), visits_to(old).values(), strict=True):
        queries = queries_of(first), queries_of(second)
        pairs = [(_cpu_ms(first, database), _cpu_ms(second, database)) for _ in range(_SAMPLES)]
        ratios.append(median(at_ten / at_one for at_one, at_ten in pairs))
        extra_queries.append(queries[1] - queries[0])
        for side, years in enumerate((1, 10)):
            figures[f"{name}_{years}y_ms"] = median(pair[side] for pair in pairs)
            figures[f"{name}_{years}y_queries"] = queries[side]
        figures[f"{name}_age_ratio"] = ratios[-1]
    return figures | {"program_extra_queries": max(extra_queries), "program_age_ratio": max(ratios)}


def _cpu_ms(visit: Visit, database: int) -> float:
    """The time used by this process and by its PostgreSQL process, which leaves out any wait for a core."""

    def used() -> int:
        return time.process_time_ns() + int(Path(f"/proc/{database}/schedstat").read_text().split()[0])

    before = used()
    visit()
    return (used() - before) / 1e6
