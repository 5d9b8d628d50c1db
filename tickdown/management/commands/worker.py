from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from tickdown.management.broker import celery_app


class Command(BaseCommand):
    help = "Run a Celery worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queues", default="clock,jobs", help="clock (rounds), jobs (mail, files) or both"
        )
        parser.add_argument("--concurrency", type=int, default=4)

    def handle(self, *args: Any, queues: str, concurrency: int, **options: Any) -> None:
        celery_app().worker_main(
            [
                "--quiet",
                "worker",
                f"--queues={queues}",
                f"--concurrency={concurrency}",
                "--pool=prefork",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )
