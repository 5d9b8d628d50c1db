"""Whether the site was serving, so that our own failure never causes a default bid."""

from datetime import datetime, timedelta
from enum import Enum, auto

from django.conf import settings
from django.db import transaction

from bidding.models import Heartbeat, Outage
from tenants.now import now

BEAT_SECONDS = 1


class Service(Enum):
    UNBROKEN = auto()
    BROKEN = auto()
    # No beat since the window ended, but not yet for long enough to call it an outage.
    UNPROVEN = auto()


def beat() -> None:
    """Only an outage takes a transaction, so a process that freezes here stops no other's beat."""
    web = Heartbeat.objects.filter(pk=Heartbeat.Of.WEB)
    at = now()
    last, _ = Heartbeat.objects.get_or_create(pk=Heartbeat.Of.WEB, defaults={"at": at})
    if at - last.at <= _tolerance():
        web.filter(at__lt=at).update(at=at)
        return
    with transaction.atomic():
        if web.filter(at=last.at).update(at=at):
            Outage.objects.create(began_at=last.at, ended_at=at)


def clock_beat() -> None:
    """Only for monitoring: a late clock takes no time from a bidder."""
    Heartbeat.objects.update_or_create(pk=Heartbeat.Of.CLOCK, defaults={"at": now()})


def jobs_beat() -> None:
    Heartbeat.objects.update_or_create(pk=Heartbeat.Of.JOBS, defaults={"at": now()})


def service_during(start: datetime, end: datetime, now: datetime) -> Service:
    # The beat is read first: a beat that ends an outage stores both at once.
    last = Heartbeat.objects.filter(pk=Heartbeat.Of.WEB).first()
    if last is None or Outage.objects.filter(ended_at__gt=start, began_at__lt=end).exists():
        return Service.BROKEN
    if last.at >= end:
        return Service.UNBROKEN
    return Service.BROKEN if now - last.at > _tolerance() else Service.UNPROVEN


def _tolerance() -> timedelta:
    return timedelta(seconds=settings.OUTAGE_SECONDS)
