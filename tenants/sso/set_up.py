"""A manager turns single sign-on on, changes it, and turns it off."""

from typing import Any

from tenants.actors import Actor
from tenants.background import live_events
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, STAFF, UTILITY_STAFF, Tenant
from tenants.notices.mail import absolute
from tenants.notices.sending import notify, people_with
from tenants.people import provider_links
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Intent, differences
from tenants.sso.models import Provider
from tenants.sso.requirement import is_required


def provider_of(tenant: Tenant) -> Provider | None:
    return Provider.of(tenant).select_related("tenant").first()


def callback_address(tenant: Tenant) -> str:
    return absolute(tenant.url("sign-on-callback"))


@approvable
def save_provider(
    actor: Actor,
    *,
    configuration: dict[str, Any],
    client_id: str,
    sealed_secret: str,
    asks_second_factor: bool,
) -> None:
    """With no secret, the stored one is kept. It comes sealed, since a proposal stores these arguments."""
    with changing_tenant(actor) as change:
        _refuse_while_required(actor.tenant)
        old = provider_of(actor.tenant)
        new = Provider(
            tenant=actor.tenant,
            issuer=configuration["issuer"],
            client_id=client_id,
            sealed_secret=sealed_secret or _kept_secret(old, configuration, client_id),
            configuration=configuration,
            asks_second_factor=asks_second_factor,
        )
        require_approval(change, _intent(old, new), roles=BUYERS)
        change.log(
            "sign_on.set", issuer=new.issuer, client_id=client_id, asks_second_factor=asks_second_factor
        )
        if old and _terms(old) == _terms(new):
            Provider.of(actor.tenant).update(sealed_secret=new.sealed_secret, configuration=configuration)
            return
        if old is None or (old.issuer, old.client_id) != (new.issuer, new.client_id):
            provider_links.forget(actor.tenant)
        _withdraw(actor.tenant)
        new.save()
        _tell_staff(
            change,
            "Single sign-on was changed" if old else "Single sign-on is on",
            f"{actor.name} has allowed managers, utility staff and the help desk to sign in through "
            f"{new.issuer}. Passwords and passkeys still work.",
        )


def turn_off(actor: Actor) -> None:
    with changing_tenant(actor) as change:
        if provider_of(actor.tenant) is None:
            raise Refused("Single sign-on is already off.")
        _refuse_while_required(actor.tenant)
        _withdraw(actor.tenant)
        provider_links.forget(actor.tenant)
        change.log("sign_on.removed")
        advice = "If you have no password, choose “Forgot your password?” on the sign-in page."
        _tell_staff(
            change,
            "Single sign-on is off",
            f"{actor.name} turned off single sign-on. {advice}",
            mail_line=advice,
        )


def _refuse_while_required(tenant: Tenant) -> None:
    if is_required(tenant):
        raise Refused("Stop requiring single sign-on first, so that a mistake cannot shut everyone out.")


def _kept_secret(old: Provider | None, configuration: dict[str, Any], client_id: str) -> str:
    if old is None:
        raise Refused("Enter the client secret from your provider.", field="secret")
    # Otherwise a manager could read the secret, by having it sent to a server of their own.
    if (old.configuration["token_endpoint"], old.client_id) != (configuration["token_endpoint"], client_id):
        raise Refused("The provider or the client ID has changed, so enter the secret too.", field="secret")
    return old.sealed_secret


def _terms(provider: Provider | None) -> dict[str, str]:
    if provider is None:
        return {}
    return {
        "Issuer": provider.issuer,
        "Client ID": provider.client_id,
        "The provider asks for a second factor": "yes" if provider.asks_second_factor else "no",
    }


def _intent(old: Provider | None, new: Provider) -> Intent:
    rows = [(label, _terms(old).get(label), value) for label, value in _terms(new).items()]
    if old and old.sealed_secret != new.sealed_secret:
        rows.append(("Client secret", "the stored one", "a new one"))
    return Intent(
        "Change single sign-on" if old else "Turn on single sign-on",
        differences(rows),
        [
            "Whoever controls this provider can act as any manager, utility or help desk user who has "
            "no second factor on this site. That includes approving proposals under dual approval."
        ],
        facts=[("Sign-ins are checked at", new.configuration["token_endpoint"])],
    )


def _withdraw(tenant: Tenant) -> None:
    if Provider.of(tenant).delete()[0]:
        live_events.publish(
            *map(live_events.person_topic, people_with(tenant, *STAFF, *UTILITY_STAFF)),
            event=live_events.RECHECK,
        )


def _tell_staff(change: Change, subject: str, body: str, mail_line: str = "") -> None:
    notify(
        change, people_with(change.actor.tenant, *STAFF, *UTILITY_STAFF), subject, body, mail_line=mail_line
    )
