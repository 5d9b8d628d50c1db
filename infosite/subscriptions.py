"""Updates by mail, for those who confirmed that they want them."""

from datetime import timedelta

from infosite.models import Subscriber
from tenants.models import Mail, Tenant
from tenants.notices.mail import absolute, from_tenant, new_mail
from tenants.now import now

_ASK_AGAIN_AFTER = timedelta(hours=1)


def subscribe(tenant: Tenant, email: str) -> None:
    """Says nothing of whether the address is known, and mails it at most once an hour."""
    at = now()
    subscriber, is_new = tenant.subscribers.get_or_create(email=email.lower(), defaults={"asked_at": at})
    if is_new or (not subscriber.confirmed and at - subscriber.asked_at > _ASK_AGAIN_AFTER):
        tenant.subscribers.filter(pk=subscriber.pk).update(asked_at=at)
        link = absolute(tenant.url("confirm-subscription", subscriber.pk))
        body = f"To get updates from {tenant}, confirm here:\n{link}\n\nIf you did not ask, do nothing.\n"
        new_mail(subscriber.email, "Confirm your subscription", body, from_tenant(tenant)).save()


def tell_subscribers(tenant: Tenant, subject: str, body: str, page: str) -> None:
    def mail_to(subscriber: Subscriber) -> Mail:
        leave = absolute(tenant.url("unsubscribe", subscriber.pk))
        headers = {"List-Unsubscribe": f"<{leave}>", "List-Unsubscribe-Post": "List-Unsubscribe=One-Click"}
        text = f"{subject}\n\n{body}\n\n{absolute(tenant.url(page))}\n\n"
        text += f"To stop these updates from {tenant}: {leave}\n"
        return new_mail(subscriber.email, subject, text, headers | from_tenant(tenant))

    Mail.objects.bulk_create(map(mail_to, tenant.subscribers.filter(confirmed=True)))
