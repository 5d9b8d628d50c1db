"""The same checks on the console. That page only reads the last result, and asks for another separately."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from uuid import UUID

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.background import live_events
from tenants.models import Role, Tenant
from tenants.now import now
from tickdown.doctor import examination
from tickdown.doctor.findings import Finding, State

_RESULT, _TURN = "doctor:result", "doctor:turn"
_DUE_AFTER = timedelta(minutes=10)
_KEPT_SECONDS = 3600
REST_SECONDS = 10


@dataclass(frozen=True, slots=True)
class Report:
    at: datetime
    findings: list[tuple[str, Finding]]

    @property
    def problems(self) -> list[tuple[str, Finding]]:
        return [row for row in self.findings if row[1].state != State.SOUND]

    @property
    def passed(self) -> list[tuple[str, Finding]]:
        return [row for row in self.findings if row[1].state == State.SOUND]

    @property
    def is_fresh(self) -> bool:
        return abs(now() - self.at) < _DUE_AFTER


def last_report(tenant: Tenant) -> Report | None:
    whole: Report | None = cache.get(_RESULT)
    if whole is None:
        return None
    return replace(whole, findings=[row for row in whole.findings if row[1].tenant in ("", tenant.slug)])


@allow(Role.MANAGER)
def check_site(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    # One run at a time for the whole site, so that managers cannot take its threads or flood its services.
    if request.method == "POST" and cache.add(_TURN, True, examination.LIMIT_SECONDS + REST_SECONDS):
        findings = [(title, replace(finding, detail="")) for title, finding in examination.examine()]
        cache.set(_RESULT, Report(now(), findings), _KEPT_SECONDS)
        cache.set(_TURN, True, REST_SECONDS)
        live_events.publish(live_events.person_topic(actor.own_person))
    return redirect(actor.tenant.url("console", auction.pk))
