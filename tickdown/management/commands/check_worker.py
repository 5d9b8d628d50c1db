from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from tickdown.operations.monitoring import is_beating


class Command(BaseCommand):
    help = "Fail unless a worker has served the queue recently. Use it as a container's health check."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("queue", choices=["clock", "jobs"])

    def handle(self, *args: Any, queue: str, **options: Any) -> None:
        if not is_beating(queue):
            raise CommandError(f"The queue {queue} is not being served: beat, Redis or its worker is down.")
