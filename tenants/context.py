from typing import Any

from django.conf import settings
from django.http import HttpRequest


def who(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    return {"demo": settings.DEMO} | ({"actor": actor, "tenant": actor.tenant} if actor else {})
