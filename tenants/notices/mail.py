"""The outbox."""

import logging
import re
import smtplib
import ssl
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr, quote
from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.utils import DNS_NAME
from django.utils import timezone

from tenants.models import Mail, Tenant
from tenants.notices.subjects import short_subject

logger = logging.getLogger(__name__)
_BATCH = 100
_LONGEST_WAIT = timedelta(hours=1)
_GIVE_UP_AFTER = timedelta(days=7)
_SIGN_IN_FIRST = 530
# Servers report these limits with a permanent code, although they pass: a sender's quota (5.4.5 at Google;
# 5.2.0, 5.1.90 and 5.7.23x at Microsoft), a recipient's (5.2.12x), and a full mailbox or server.
_QUOTA = re.compile(
    r"^5\.(4\.5|2\.0|1\.90|7\.23[23]|2\.12[12]|2\.2|3\.1)\b|quota|(rate|sending) limit", re.IGNORECASE
)


class Failure(NamedTuple):
    words: str
    is_permanent: bool = False
    # The server's own reply. It may quote the mail, so it is neither stored nor logged.
    reply: str = ""


def new_mail(to: str, subject: str, body: str, headers: dict[str, str] | None = None) -> Mail:
    """One recipient for each, so that nobody learns who else was written to."""
    return Mail(to=to, subject=short_subject(subject), body=body, headers=headers or {})


def from_tenant(tenant: Tenant) -> dict[str, str]:
    """The header that names the tenant as the sender, which leaves the subject free for the news."""
    name = quote(" ".join(tenant.name.split()))
    return {"From": f'"{name}" <{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}>'}


def absolute(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def send_due() -> None:
    for mail in Mail.objects.filter(due_at__lte=timezone.now()).order_by("due_at")[:_BATCH]:
        retry_at = timezone.now() + min(timedelta(seconds=30) * 2 ** min(mail.attempts, 10), _LONGEST_WAIT)
        # Booking the retry first is also the claim that keeps two workers from sending one mail.
        row = Mail.objects.filter(pk=mail.pk)
        if not row.filter(attempts=mail.attempts).update(attempts=mail.attempts + 1, due_at=retry_at):
            continue
        # A body may hold a sign-in link, so only the demo's mail page gets to keep it.
        done = {"due_at": None, "body": mail.body if settings.DEMO else ""}
        if (failure := send_now(mail)) is None:
            row.update(sent_at=timezone.now(), failure="", **done)
        elif failure.is_permanent or timezone.now() - mail.queued_at >= _GIVE_UP_AFTER:
            row.update(failure=failure.words, **done)
            logger.error("Mail %s was not sent, and will not be retried. %s", mail.pk, failure.words)
        else:
            row.update(failure=failure.words)
            logger.warning("Mail %s was not sent, and will be tried again. %s", mail.pk, failure.words)


def mail_connection() -> BaseEmailBackend:
    """Django would put the machine's name in EHLO and Message-ID, and a container's looks like spam."""
    # Django has no setting for this name.
    vars(DNS_NAME)["_fqdn"] = _site_host()
    connection: BaseEmailBackend = get_connection()
    return connection


def _site_host() -> str:
    host = urlsplit(settings.SITE_URL).hostname or "localhost"
    try:
        return f"[IPv6:{host}]" if ip_address(host).version == 6 else f"[{host}]"
    except ValueError:
        return host.encode("idna").decode()


def send_now(mail: Mail) -> Failure | None:
    connection = mail_connection()
    try:
        try:
            connection.open()
        except (OSError, ValueError) as error:
            # This says nothing about the mail, which can still go once the operator has fixed the fault.
            return Failure(_why_unconnected(error), reply=str(error))
        EmailMessage(
            mail.subject, mail.body, to=[mail.to], headers=mail.headers, connection=connection
        ).send()
    except smtplib.SMTPRecipientsRefused as error:
        return _refusal("the address", *min(error.recipients.values()))
    except smtplib.SMTPSenderRefused as error:
        return _refusal("the site's sender address", error.smtp_code, error.smtp_error)
    except smtplib.SMTPDataError as error:
        return _refusal("the message", error.smtp_code, error.smtp_error)
    except OSError:
        return Failure("The connection to the mail server was lost.")
    except ValueError:
        return Failure("The address or a header is not valid for email.", is_permanent=True)
    finally:
        # A fault at parting must not send the mail twice.
        with suppress(OSError):
            connection.close()
    return None


def _refusal(what: str, code: int, text: bytes | str) -> Failure:
    reply = text.decode(errors="replace") if isinstance(text, bytes) else text
    if code == _SIGN_IN_FIRST:
        return Failure(f"The mail server requires authentication or encryption ({code}).", reply=reply)
    if _QUOTA.search(reply):
        return Failure(
            f"The mail server deferred the message because of a quota or limit ({code}).", reply=reply
        )
    is_permanent = 500 <= code < 600
    return Failure(
        f"The mail server {'refused' if is_permanent else 'deferred'} {what} ({code}).", is_permanent, reply
    )


def _why_unconnected(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"The mail server did not accept the site's password ({error.smtp_code})."
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return "The mail server does not offer the encryption or sign-in that the site needs."
    if isinstance(error, ssl.SSLCertVerificationError):
        return "The mail server's certificate is not trusted."
    if isinstance(error, ssl.SSLError):
        return "The mail server does not use TLS on this port in the way that EMAIL_URL says."
    if isinstance(error, smtplib.SMTPResponseException):
        return f"The mail server refused the connection ({error.smtp_code})."
    return f"The mail server could not be reached ({type(error).__name__})."
