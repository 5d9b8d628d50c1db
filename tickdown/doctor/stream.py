"""A live stream, opened through the site's public address as a bidder's page would open one."""

import secrets
import ssl
from collections.abc import Iterator
from itertools import islice

import httpx
from django.conf import settings
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from tenants.access import guarded_by
from tenants.background import live_events
from tickdown.doctor.findings import Finding, described, fault, sound, warning

# A stream speaks every two seconds.
SILENCE_SECONDS = 5.0
_PASS_HEADER = "X-Doctor-Pass"
_PASS_SECONDS = 600
_SALT = "tickdown.doctor"
# The event, or else two of the stream's own signs of life.
_LINES_TO_WAIT = 8


@guarded_by("a pass signed by this site")
def events(request: HttpRequest) -> HttpResponse:
    """A stream on a topic that nothing but the doctor speaks on."""
    try:
        topic = signing.loads(request.headers.get(_PASS_HEADER, ""), salt=_SALT, max_age=_PASS_SECONDS)
    except signing.BadSignature:
        raise Http404 from None
    return HttpResponse(status=204, headers={live_events.TOPICS_HEADER: topic})


def public_stream() -> Iterator[Finding]:
    url, topic = settings.SITE_URL + reverse("doctor-events"), f"doctor:{secrets.token_hex(8)}"
    try:
        with httpx.stream(
            "GET",
            url,
            headers={_PASS_HEADER: signing.dumps(topic, salt=_SALT)},
            timeout=SILENCE_SECONDS,
            verify=ssl.create_default_context(),
            # A proxy for outgoing requests is not on a bidder's path.
            trust_env=False,
        ) as answer:
            finding = _listen(answer, topic)
    except httpx.ReadTimeout:
        finding = fault(
            "The site's address accepts the connection, but the stream is held back.",
            "Stop the proxy from buffering paths that end in /events/, and look for a frozen web process.",
            detail=url,
        )
    except httpx.HTTPError as error:
        finding = fault(*_trouble(error), detail=f"{url}: {described(error)}")
    yield finding


def _listen(answer: httpx.Response, topic: str) -> Finding:
    if not answer.headers.get("Content-Type", "").startswith("text/event-stream"):
        mend = "Check TICKDOWN_URL, and that the proxy passes Host and sets X-Forwarded-Proto."
        if answer.status_code == 404:
            mend = "Check TICKDOWN_URL, and that every process has the same version and TICKDOWN_SECRET_KEY."
        elif answer.is_server_error:
            mend = "Start the web processes, or see why the proxy cannot reach them."
        says = f"The site's address answers with status {answer.status_code}, and no stream."
        return fault(says, mend, detail=str(answer.url))
    lines = answer.iter_lines()
    if next(lines, None) is None:
        return fault("The stream ends as soon as it opens.", "Let the proxy keep long responses open.")
    # With no Redis, only the server's own process could send an event.
    if settings.REDIS_URL:
        live_events.publish(topic)
        if "data: changed" not in islice(lines, _LINES_TO_WAIT):
            return warning(
                "A stream opens, but an event did not come through it, so pages would update slowly.",
                "Give every process the same REDIS_URL and TICKDOWN_REDIS_PREFIX, and check Redis.",
            )
        return sound("An event came through the site's public address.", detail=settings.SITE_URL)
    return sound("A stream opens through the site's address.", detail=settings.SITE_URL)


def _trouble(error: httpx.HTTPError) -> tuple[str, str]:
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            "The site's certificate has expired, is for another name, or is not trusted by the server.",
            "Renew it. If you run your own certificate authority, set SSL_CERT_FILE to its certificate.",
        )
    if settings.PRODUCTION:
        mend = "Check the proxy and its certificate, the name's DNS record, the firewall and TICKDOWN_URL."
    else:
        mend = "Start `tickdown serve`, or correct TICKDOWN_URL."
    return "The server cannot reach the site's address.", mend
