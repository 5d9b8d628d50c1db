from typing import Any

from django.core.management import BaseCommand

from tickdown.management.broker import celery_app


class Command(BaseCommand):
    help = "Run the Celery beat scheduler, which picks up missed timers and waiting jobs."

    def handle(self, *args: Any, **options: Any) -> None:
        # The schedule is fixed, so there is no state worth a file.
        celery_app().start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])
