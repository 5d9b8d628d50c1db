"""Copies each change of rights from the program's audit log into the trail."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from tenants.actors import Actor, actor_in
from tenants.log.sentences import Teller
from tenants.models import AuditEntry, Person
from tenants.trail.recording import Kind, record

_ABOUT_RIGHTS = (
    *("role.", "person.", "invitation.", "token.", "second_factor.", "safeguards."),
    *("sign_on.set", "sign_on.removed", "sign_on.required", "sign_on.optional"),
)


@receiver(post_save, sender=AuditEntry)
def _rights_changed(instance: AuditEntry, raw: bool, **_: Any) -> None:
    if raw or not instance.action.startswith(_ABOUT_RIGHTS):
        return
    tenant, content = instance.tenant, instance.content
    person = Person.objects.filter(email=content["actor"]).first()
    actor = (person and actor_in(tenant.slug, person)) or Actor.system(tenant, content["actor"])
    # Only a supplier's own tokens are close to its bidding, so nothing else is ever summarized.
    if not (actor.company and instance.action.startswith("token.")):
        actor = Actor(tenant, actor.name, roles=actor.roles)
    record(actor, Kind.RIGHTS, Teller(tenant.zone, {}).tell(content).sentence)
