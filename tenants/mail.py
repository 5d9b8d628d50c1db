"""The outbox."""

import logging
import smtplib
import ssl
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr, quote
from typing import NamedTuple

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils import timezone

from tenants.models import Mail, Tenant
from tenants.subjects import short_subject

logger = logging.getLogger(__name__)
_BATCH = 100
_LONGEST_WAIT = timedelta(hours=1)
_GIVE_UP_AFTER = timedelta(days=7)
_SIGN_IN_FIRST = 530


class _Failure(NamedTuple):
    words: str
    is_permanent: bool = False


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
        if (failure := _send(mail)) is None:
            row.update(sent_at=timezone.now(), failure="", **done)
        elif failure.is_permanent or timezone.now() - mail.queued_at >= _GIVE_UP_AFTER:
            row.update(failure=failure.words, **done)
            logger.error("Mail %s was not sent, and is given up. %s", mail.pk, failure.words)
        else:
            row.update(failure=failure.words)
            logger.warning("Mail %s was not sent, and will be tried again. %s", mail.pk, failure.words)


def _send(mail: Mail) -> _Failure | None:
    connection = get_connection()
    try:
        try:
            connection.open()
        except (OSError, ValueError) as error:
            # This says nothing about the mail, which can still go once the operator has mended the fault.
            return _Failure(_why_unconnected(error))
        EmailMessage(
            mail.subject, mail.body, to=[mail.to], headers=mail.headers, connection=connection
        ).send()
    except smtplib.SMTPRecipientsRefused as error:
        return _refusal("the address", min(code for code, _ in error.recipients.values()))
    except smtplib.SMTPSenderRefused as error:
        return _refusal("the site's sender address", error.smtp_code)
    except smtplib.SMTPDataError as error:
        return _refusal("the message", error.smtp_code)
    except OSError:
        return _Failure("The connection to the mail server broke.")
    except ValueError:
        return _Failure("The address or a header is not valid in mail.", is_permanent=True)
    finally:
        # A fault at parting must not send the mail twice.
        with suppress(OSError):
            connection.close()
    return None


def _refusal(what: str, code: int) -> _Failure:
    if code == _SIGN_IN_FIRST:
        return _Failure(f"The mail server wants the site to sign in, or to use encryption ({code}).")
    is_permanent = 500 <= code < 600
    return _Failure(
        f"The mail server {'refused' if is_permanent else 'put off'} {what} ({code}).", is_permanent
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
        return f"The mail server turned the site away ({error.smtp_code})."
    return f"The mail server could not be reached ({type(error).__name__})."
