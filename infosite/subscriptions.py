"""Email updates for confirmed subscribers."""

from datetime import timedelta

from infosite.models import Subscriber
from tenants.models import Mail, Tenant
from tenants.notices.mail import absolute, from_tenant, new_mail
from tenants.now import now

_ASK_AGAIN_AFTER = timedelta(hours=1)


def subscribe(tenant: Tenant, email: str) -> None:
    """Sends a confirmation link, at most once an hour. It never reveals whether the address is known."""
    at = now()
    subscriber, is_new = tenant.subscribers.get_or_create(email=email.lower(), defaults={"asked_at": at})
    if is_new or (not subscriber.confirmed and at - subscriber.asked_at > _ASK_AGAIN_AFTER):
        tenant.subscribers.filter(pk=subscriber.pk).update(asked_at=at)
        link = absolute(tenant.url("confirm-subscription", subscriber.pk))
        body = (
            f"To receive email updates from {tenant}, confirm your subscription:\n{link}\n\nIf you did "
            "not request these updates, you can ignore this message.\n"
        )
        new_mail(subscriber.email, "Confirm your subscription", body, from_tenant(tenant)).save()


def tell_subscribers(tenant: Tenant, subject: str, body: str, page: str) -> None:
    def mail_to(subscriber: Subscriber) -> Mail:
        leave = absolute(tenant.url("unsubscribe", subscriber.pk))
        headers = {"List-Unsubscribe": f"<{leave}>", "List-Unsubscribe-Post": "List-Unsubscribe=One-Click"}
        text = f"{subject}\n\n{body}\n\n{absolute(tenant.url(page))}\n\n"
        text += f"To unsubscribe from updates from {tenant}: {leave}\n"
        return new_mail(subscriber.email, subject, text, headers | from_tenant(tenant))

    Mail.objects.bulk_create(map(mail_to, tenant.subscribers.filter(confirmed=True)))
