"""Redis, the workers, the storage, mail and the signing keys."""

import secrets
import smtplib
import ssl
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr
from pathlib import Path
from tempfile import TemporaryFile

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.mail.backends.smtp import EmailBackend as SmtpBackend

from bidding.models import Heartbeat
from tenants.models import Tenant, Upload
from tenants.notices.mail import mail_connection, new_mail, send_now
from tenants.now import now
from tenants.signing.keys import private_key
from tickdown.doctor.database import short_of_room
from tickdown.doctor.findings import Finding, described, fault, sound, warning
from tickdown.operations.monitoring import STALE_SECONDS

# Processes that have just started get this long for their first heartbeat.
PATIENCE_SECONDS = 11.0
_UPLOADS_TRIED = 20
_FRESH_SECONDS = {
    Heartbeat.Of.WEB: STALE_SECONDS["web"],
    Heartbeat.Of.CLOCK: STALE_SECONDS["clock"],
    Heartbeat.Of.JOBS: 60,
}
_IF_SILENT = {
    Heartbeat.Of.WEB: fault("No web process is running.", "Start `tickdown serve`."),
    Heartbeat.Of.CLOCK: fault(
        "The clock's queue is not being served, so rounds would move about a second late.",
        "Start `tickdown worker --queues clock` and `tickdown beat`. Both need Redis.",
    ),
    Heartbeat.Of.JOBS: fault(
        "The jobs queue is not being served, so no mail goes out.",
        "Start `tickdown worker --queues jobs` and `tickdown beat`. Both need Redis.",
    ),
}


def redis() -> Iterator[Finding]:
    if not settings.REDIS_URL:
        yield sound("Not needed: the server runs the clock by itself.")
        return
    from redis import Redis, RedisError
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        with Redis.from_url(
            settings.REDIS_URL, socket_timeout=3, socket_connect_timeout=3, retry=Retry(NoBackoff(), 0)
        ) as client:
            # One that is full, or only a replica, still answers a ping.
            client.set(f"{settings.REDIS_PREFIX}doctor", 1, ex=1)
    except (RedisError, OSError, ValueError) as error:
        yield fault(
            "Redis cannot be written to, so pages would update slowly and no mail would go out.",
            "Start it, or correct REDIS_URL.",
            detail=described(error),
        )
    else:
        yield sound("Redis is responding and accepts writes.")


def workers() -> Iterator[Finding]:
    give_up = time.monotonic() + PATIENCE_SECONDS
    while (silent := _silent()) and time.monotonic() < give_up:
        time.sleep(0.25)
    if not silent:
        yield sound("The site and its clock are running.")
    elif settings.REDIS_URL:
        yield from (_IF_SILENT[each] for each in silent)
    else:
        yield fault("The site's clock is not running.", "Start `tickdown serve`.")


def _silent() -> list[Heartbeat.Of]:
    beats, at = dict(Heartbeat.objects.values_list("pk", "at")), now()
    return [
        each
        for each, seconds in _FRESH_SECONDS.items()
        # With no Redis, jobs run in the clock's own process.
        if settings.REDIS_URL or each != Heartbeat.Of.JOBS
        if each not in beats or at - beats[each] > timedelta(seconds=seconds)
    ]


def storage() -> Iterator[Finding]:
    try:
        _write_and_read_back()
    # Each kind of storage has errors of its own.
    except Exception as error:
        yield fault(
            "A file cannot be stored and read back.",
            "Check TICKDOWN_UPLOAD_DIR or TICKDOWN_STORAGE, its permissions, and the free space.",
            detail=described(error),
        )
        return
    faults: list[Finding] = []
    with suppress(NotImplementedError):
        faults += short_of_room(Path(default_storage.path("")))
    latest = Upload.unscoped.order_by("-at").values_list("path", flat=True)[:_UPLOADS_TRIED]
    if lost := [path for path in latest if not default_storage.exists(path)]:
        mend = "Give every process the same storage, or restore the files from a backup."
        faults.append(warning("A recent upload is missing from the storage.", mend, detail=", ".join(lost)))
    yield from faults or [sound("A file was stored, read back and deleted.")]


def _write_and_read_back() -> None:
    content = secrets.token_hex().encode()
    path = default_storage.save(f"doctor-{secrets.token_hex(8)}", ContentFile(content))
    try:
        with default_storage.open(path) as file:
            if file.read() != content:
                raise OSError("the file came back changed")
    finally:
        default_storage.delete(path)


def mail() -> Iterator[Finding]:
    sender = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    try:
        backend = mail_connection()
        if isinstance(backend, SmtpBackend):
            with backend:
                _offer_sender(backend.connection, sender)
        elif folder := getattr(backend, "file_path", None):
            TemporaryFile(dir=folder).close()
    except Exception as error:
        yield fault(*_mail_trouble(error), detail=described(error))
        return
    if not isinstance(backend, SmtpBackend):
        yield sound("Mail stays on this machine, which is fine for evaluation. No one is emailed.")
    elif settings.PRODUCTION and sender.endswith("@localhost"):
        yield warning(
            "Mail has no real sender address, so it may be discarded as spam.", "Set TICKDOWN_FROM_EMAIL."
        )
    else:
        yield sound("The mail server accepts the connection and the sender address.")


def trial_message(address: str) -> Iterator[Finding]:
    if settings.MAIL_TO_FILES:
        yield fault("No mail server is set, so no test message was sent.", "Set EMAIL_URL.")
        return
    body = f"This test message from `tickdown doctor` shows that mail from {settings.SITE_URL} reaches you.\n"
    if failure := send_now(new_mail(address, "Tickdown test message", body)):
        yield fault(
            failure.words, "Check the address, EMAIL_URL and TICKDOWN_FROM_EMAIL.", detail=failure.reply
        )
    else:
        yield sound(
            f"The mail server accepted a message for {address}. Check that it arrives, and not as spam."
        )


def _offer_sender(server: smtplib.SMTP | None, sender: str) -> None:
    assert server
    server.ehlo_or_helo_if_needed()
    code, words = server.mail(sender)
    if code != 250:
        raise smtplib.SMTPSenderRefused(code, words, sender)
    server.rset()


def _mail_trouble(error: Exception) -> tuple[str, str]:
    match error:
        case _ if settings.MAIL_TO_FILES:
            return "Mail cannot be written to its folder.", "Check the data folder's permissions."
        case smtplib.SMTPAuthenticationError():
            return "The mail server refuses the site's password.", "Correct it in EMAIL_URL."
        case smtplib.SMTPSenderRefused():
            return "The mail server refuses the sender.", "Check TICKDOWN_FROM_EMAIL and EMAIL_URL's user."
        case ssl.SSLError() | smtplib.SMTPNotSupportedError():
            mend = "Check EMAIL_URL's scheme and port, and the server's certificate."
            return "The mail server does not offer a secure connection.", mend
    return "The mail server is not responding.", "Start it, or correct EMAIL_URL."


def signing_keys() -> Iterator[Finding]:
    for tenant in Tenant.objects.only("slug").order_by("slug"):
        if private_key(tenant):
            yield sound("The signing key can be read and matches the published key.", tenant=tenant.slug)
        else:
            yield fault(
                "The signing key cannot be read, so receipts would be unsigned.",
                "Restore the key from a backup, or replace it under Program settings, then Signing key.",
                tenant=tenant.slug,
            )
