import json
from collections import defaultdict
from typing import Any

from django.db import migrations, models


def find_sponsors(apps: Any, _: object) -> None:
    """The log says who invited each address."""
    Person, Membership, Invitation, AuditEntry = (
        apps.get_model("tenants", name) for name in ("Person", "Membership", "Invitation", "AuditEntry")
    )
    people = {email: str(pk) for email, pk in Person._base_manager.values_list("email", "pk")}
    sponsors = defaultdict(set)
    for entry in AuditEntry._base_manager.filter(action="person.invited"):
        content = json.loads(entry.body)
        if content["actor"] in people:
            sponsors[entry.tenant_id, content["data"]["person"]].add(people[content["actor"]])
    for (tenant, email), found in sponsors.items():
        Membership._base_manager.filter(tenant=tenant, person__email=email).update(sponsors=sorted(found))
        Invitation._base_manager.filter(tenant=tenant, email=email).update(sponsors=sorted(found))


class Migration(migrations.Migration):
    dependencies = [
        ("tenants", "0012_separated_duties"),
    ]

    operations = [
        migrations.AddField(
            model_name="invitation",
            name="sponsors",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="sponsors",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name="trailentry",
            name="is_summary",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="tenant",
            name="second_approval",
            field=models.BooleanField(
                default=False,
                help_text="A second person must approve starting or canceling an auction, price overrides, volume reductions, commission orders, corrections, bank details, and new rights for managers or utility staff. Pausing never needs approval. Turning this setting off does.",
                verbose_name="require dual approval for actions that cannot be undone",
            ),
        ),
        migrations.RunPython(find_sponsors, migrations.RunPython.noop),
    ]
