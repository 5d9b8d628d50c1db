"""Health, readiness and metrics."""

import hmac
from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import Error as DatabaseError
from django.db.models import Min
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from auctions.models import Auction
from bidding.models import Heartbeat, Outage, Round
from tenants.access import guarded_by
from tenants.background import live_events
from tenants.models import Mail
from tenants.now import now
from tickdown.operations.failover import check_writable

# Long imports and simulations can keep every process of the jobs worker busy for minutes.
STALE_SECONDS = {"web": 15, "clock": 15, "jobs": 600}
_REGISTRY = CollectorRegistry()
# Not by route: a count of bid requests would show how the open round is going.
REQUEST_SECONDS = Histogram("tickdown_request_seconds", "Time to answer", ["status"], registry=_REGISTRY)


@guarded_by("public")
def health(request: HttpRequest) -> HttpResponse:
    """For a load balancer: this copy can take a bid, whatever the clock is doing."""
    return _report({"database": _beat_ages() is not None})


@guarded_by("public")
def readiness(request: HttpRequest) -> HttpResponse:
    """For an alarm: all that an auction needs is working."""
    ages = _beat_ages()
    checks = {"database": ages is not None, "web": _is_fresh(ages, "web"), "clock": _is_fresh(ages, "clock")}
    return _report(checks | ({"redis": live_events.is_reachable()} if settings.REDIS_URL else {}))


def is_beating(name: str) -> bool:
    return _is_fresh(_beat_ages(), name)


def _is_fresh(ages: dict[str, float] | None, name: str) -> bool:
    return ages is not None and name in ages and ages[name] < STALE_SECONDS[name]


def _report(checks: dict[str, bool]) -> HttpResponse:
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


def _beat_ages() -> dict[str, float] | None:
    try:
        check_writable()
        at = now()
        return {Heartbeat.Of(beat.pk).name.lower(): _age(beat.at, at) for beat in Heartbeat.objects.all()}
    except DatabaseError:
        return None


def _age(since: datetime | None, at: datetime) -> float:
    return max(0, (at - since).total_seconds()) if since else 0


class _FromDatabase(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        at = now()
        rounds = Round.unscoped.filter(auction__status=Auction.Status.LIVE)
        earliest = rounds.aggregate(at=Min("due_at"))["at"]
        gauges = {
            "live_auctions": (
                "Rehearsals included",
                Auction.unscoped.filter(status=Auction.Status.LIVE).count(),
            ),
            "held_rounds": ("Waiting for a manager", rounds.filter(stage=Round.Stage.HELD).count()),
            "clock_lag_seconds": ("How late the most overdue round is", _age(earliest, at)),
            "outages": ("Gaps in the web heartbeat so far", Outage.objects.count()),
            "unsent_mail": (
                "Mail that is still being retried",
                Mail.objects.filter(due_at__isnull=False).count(),
            ),
        }
        gauges |= {
            f"{name}_beat_age_seconds": ("Since the last heartbeat", age)
            for name, age in (_beat_ages() or {}).items()
        }
        for name, (about, value) in gauges.items():
            yield GaugeMetricFamily(f"tickdown_{name}", about, value)


_REGISTRY.register(_FromDatabase())


@guarded_by("the metrics token")
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    given = request.headers.get("Authorization", "").encode(errors="replace")
    if not hmac.compare_digest(given, f"Bearer {settings.METRICS_TOKEN}".encode()):
        raise PermissionDenied
    return HttpResponse(generate_latest(_REGISTRY), content_type=CONTENT_TYPE_LATEST)
