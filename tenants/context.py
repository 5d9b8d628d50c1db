from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone


def who(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    tenant = actor.tenant if actor else getattr(request, "tenant", None)
    return {"demo": settings.DEMO, "actor": actor, "tenant": tenant, "today": timezone.localdate}
