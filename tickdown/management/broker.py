from celery import Celery
from django.conf import settings
from django.core.management import CommandError


def celery_app() -> Celery:
    if not settings.REDIS_URL:
        raise CommandError("Set REDIS_URL. Without it, `tickdown serve` runs the clock by itself.")
    from tickdown.celery import app

    return app
