"""The static addresses that are not one file each."""

import hashlib
from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.templatetags.static import static
from django.views.decorators.cache import cache_control
from django.views.decorators.http import etag, require_safe

from formats.assets import STATIC
from formats.proof.verifier import FILE_NAME, verifier_page
from tenants.access import guarded_by
from tenants.pages.downloads import attachment

# Later ones may override earlier ones.
_LAYERS = ("base", "components", "pages")
# Addresses that a release served, and where each file is.
MOVED = {
    "bidding/alerts.js": "js/alerts.js",
    "bidding/entry.js": "js/entry.js",
    "bidding/live.css": "tickdown/site.css",
    "bidding/live.js": "js/live.js",
    "qualification/form.js": "js/application-form.js",
    "tickdown/api-docs.css": "css/api-docs.css",
    "tickdown/api-docs.js": "js/api-docs.js",
    "tickdown/mark.svg": "images/mark.svg",
    "tickdown/operator.css": "css/operator.css",
    "tickdown/reload.js": "js/reload.js",
}


@cache
def _styles() -> bytes:
    files = (file for layer in _LAYERS for file in sorted((STATIC / "css" / layer).glob("*.css")))
    return b"\n".join(file.read_bytes() for file in files)


@guarded_by("public")
@require_safe
@cache_control(public=True, max_age=60)
@etag(lambda request: hashlib.sha256(_styles()).hexdigest()[:16])
def stylesheet(request: HttpRequest) -> HttpResponse:
    """Every component's styles as one answer, which spares both a build step and dozens of requests."""
    return HttpResponse(_styles(), content_type="text/css; charset=utf-8")


@guarded_by("public")
def moved(request: HttpRequest, to: str) -> HttpResponse:
    return redirect(static(to))


@guarded_by("public")
@require_safe
def verifier(request: HttpRequest) -> HttpResponse:
    """A download, since it is meant to be kept and opened from disk."""
    return attachment(verifier_page(), FILE_NAME)
