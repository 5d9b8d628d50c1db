import hashlib

from tenants.actors import Actor
from tenants.branding.images import Picture
from tenants.changes import changing_tenant
from tenants.models import Logo, Tenant


def change_branding(actor: Actor, *, colour: str, logo: Picture | None, remove_logo: bool = False) -> None:
    """An empty color means the default. With no new logo, the current one stays unless it is removed."""
    with changing_tenant(actor) as change:
        values = {"colour": colour}
        if logo or remove_logo:
            Logo.of(actor.tenant).delete()
            values["logo_sha256"] = hashlib.sha256(logo.content).hexdigest() if logo else ""
        if logo:
            Logo.insert(tenant=actor.tenant, content=logo.content, content_type=logo.content_type)
        Tenant.objects.filter(pk=actor.tenant.pk).update(**values)
        change.log("settings.changed", **values)
