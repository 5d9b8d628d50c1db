from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from tickdown.management.broker import celery_app
from tickdown.timers import SWEEPS


class Command(BaseCommand):
    help = "Run a Celery worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queues", default="clock,jobs", help="clock (rounds), jobs (mail, files) or both"
        )
        parser.add_argument(
            "--concurrency",
            type=int,
            default=4,
            help="processes for the clock; each kind of job has one of its own",
        )

    def handle(self, *args: Any, queues: str, concurrency: int, **options: Any) -> None:
        served = {queue.strip() for queue in queues.split(",")}
        if unknown := served - {sweep.queue for sweep in SWEEPS.values()}:
            raise CommandError(f"There is no queue {min(unknown)!r}. Use clock, jobs or clock,jobs.")
        processes = max(1, concurrency) if "clock" in served else 0
        if "jobs" in served:
            processes += sum(sweep.queue == "jobs" for sweep in SWEEPS.values())
        celery_app().worker_main(
            [
                "--quiet",
                "worker",
                f"--queues={queues}",
                f"--concurrency={processes}",
                "--pool=prefork",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )
