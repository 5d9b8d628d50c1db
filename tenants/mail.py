"""The outbox."""

import logging
from datetime import timedelta
from email.utils import parseaddr, quote

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from tenants.models import Mail, Tenant
from tenants.subjects import short_subject

logger = logging.getLogger(__name__)
_BATCH = 100
_LONGEST_WAIT = timedelta(hours=1)
_GIVE_UP_AFTER = timedelta(days=7)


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
        wait = min(timedelta(seconds=30) * 2 ** min(mail.attempts, 10), _LONGEST_WAIT)
        retry_at = timezone.now() + wait if timezone.now() - mail.queued_at < _GIVE_UP_AFTER else None
        # Booking the retry first is also the claim that keeps two workers from sending one mail.
        row = Mail.objects.filter(pk=mail.pk)
        if not row.filter(attempts=mail.attempts).update(attempts=mail.attempts + 1, due_at=retry_at):
            continue
        try:
            EmailMessage(mail.subject, mail.body, to=[mail.to], headers=mail.headers).send()
        except (OSError, ValueError) as error:
            logger.warning(
                "Mail %s was not sent (%s) and will be tried again.", mail.pk, type(error).__name__
            )
        else:
            # A body may hold a sign-in link, so only the demo's mail page gets to keep it.
            row.update(sent_at=timezone.now(), due_at=None, body=mail.body if settings.DEMO else "")
