import gc

from django.apps import AppConfig, apps
from django.conf import settings
from django.core import checks
from django.core.management import call_command
from django.db.models.signals import post_migrate

from tickdown.configuration.checks import storage_can_be_made


def _create_cache_table(using: str, **_: object) -> None:
    call_command("createcachetable", database=using, verbosity=0)


class TickdownConfig(AppConfig):
    name = "tickdown"

    def ready(self) -> None:
        # At the default, a fifth of closing a large round goes on searching long-lived objects for cycles.
        gc.set_threshold(50_000, 20, 100)
        checks.register(storage_can_be_made, checks.Tags.files)
        post_migrate.connect(_create_cache_table, sender=apps.get_app_config("tenants"))
        if settings.REDIS_URL:
            from tickdown import celery  # noqa: F401 - listens for new deadlines
