from typing import Any

from django.core.management import BaseCommand, CommandError

from tickdown.monitoring import is_beating


class Command(BaseCommand):
    help = "Fail unless a worker has swept for due rounds lately. For a container's health check."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        if not is_beating("clock"):
            raise CommandError("The clock is not beating: beat, Redis or the clock's worker is down.")
