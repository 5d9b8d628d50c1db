"""A program can require its staff to use single sign-on."""

from formats.values.text import listed
from tenants.accounts.confinement import ROLES
from tenants.actors import Actor
from tenants.background import live_events
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, Role, Tenant
from tenants.notices.sending import notify, people_with
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Intent
from tenants.sso.models import Provider


def is_required(tenant: Tenant) -> bool:
    return Tenant.objects.filter(pk=tenant.pk, requires_sign_on=True).exists()


def require_sign_on(actor: Actor) -> None:
    """Its page takes only a session that came through the provider, which proves that the provider works."""
    tenant = actor.tenant
    with changing_tenant(actor) as change:
        if not Provider.of(tenant).exists():
            raise Refused("Turn on single sign-on first.")
        if is_required(tenant):
            raise Refused("Single sign-on is already required.")
        if tenant.auctions.filter(status="live", kind="real").exists():
            raise Refused("An auction is live, and this change could shut its staff out. Try after it ends.")
        staff = people_with(tenant, *ROLES)
        if both := [each.email for each in people_with(tenant, Role.REGULATOR).filter(pk__in=staff)]:
            raise Refused(
                f"A regulator cannot use single sign-on, so this would shut out {listed(both)}. Remove "
                "either the regulator role or the staff role first."
            )
        Tenant.objects.filter(pk=tenant.pk).update(requires_sign_on=True)
        change.log("sign_on.required")
        news = "Your password and passkeys no longer open this program."
        notify(change, staff, "Single sign-on is now required", news, mail_line=news)
        live_events.publish(*map(live_events.person_topic, staff), event=live_events.RECHECK)


@approvable
def allow_passwords(actor: Actor, *, reason: str = "") -> None:
    """The operator calls this too, as the way back in when the provider is down."""
    with changing_tenant(actor) as change:
        if not is_required(actor.tenant):
            raise Refused("Single sign-on is not required in this program.")
        news = "Staff can sign in with a password or a passkey again."
        require_approval(change, Intent("Stop requiring single sign-on", follows=[news]), roles=BUYERS)
        Tenant.objects.filter(pk=actor.tenant.pk).update(requires_sign_on=False)
        change.log("sign_on.optional", reason=reason)
        news += " If you have no password, choose “Forgot your password?” on the sign-in page."
        told = people_with(actor.tenant, *ROLES, Role.AUDITOR)
        notify(change, told, "Single sign-on is no longer required", news, mail_line=news)
