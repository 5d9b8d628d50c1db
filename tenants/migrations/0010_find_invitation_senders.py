import json
from typing import Any

from django.db import migrations
from django.utils import timezone


def find_senders(apps: Any, _: object) -> None:
    """The log says who sent each waiting invitation. Those from anyone who is no longer a manager expire."""
    Person, Invitation, AuditEntry = (
        apps.get_model("tenants", name) for name in ("Person", "Invitation", "AuditEntry")
    )
    senders = {}
    for entry in AuditEntry._base_manager.filter(action="person.invited").order_by("number"):
        content = json.loads(entry.body)
        senders[entry.tenant_id, content["data"]["person"], content["data"]["role"]] = content["actor"]
    for invitation in Invitation._base_manager.all():
        email = senders.get((invitation.tenant_id, invitation.email, invitation.role))
        if sender := Person._base_manager.filter(email=email).first():
            invitation.sent_by = sender
            manages = sender.memberships.filter(tenant=invitation.tenant_id, role="manager").exists()
            if not (manages and sender.is_active):
                invitation.expires_at = min(invitation.expires_at, timezone.now())
            invitation.save()


class Migration(migrations.Migration):
    dependencies = [("tenants", "0009_invitation_senders_and_token_warnings")]

    operations = [migrations.RunPython(find_senders, migrations.RunPython.noop)]
