"""A tenant's own settings."""

from typing import Any

from django.utils.text import capfirst

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, Role, Tenant
from tenants.notices.sending import people_with
from tenants.safeguards.approvals import Covered, approvable, is_asked_for, require_approval
from tenants.safeguards.intents import Intent, differences


@approvable
def change_settings(actor: Actor, values: dict[str, Any]) -> None:
    """`values` are by `Tenant` field name. Turning off any part of dual approval requires approval."""
    with changing_tenant(actor) as change:
        tightens = values.get("bidders_need_second_factor") and not actor.tenant.bidders_need_second_factor
        if tightens and actor.tenant.auctions.filter(status="live", kind="real").exists():
            raise Refused(
                "An auction is live, and this change would interrupt its bidders. Turn the setting on "
                "after the auction.",
                field="bidders_need_second_factor",
            )
        was_on = is_asked_for(actor.tenant)
        is_on = values.get("second_approval", was_on)
        if (
            is_on
            and not was_on
            and people_with(actor.tenant, Role.MANAGER).filter(is_active=True).count() < 2
        ):
            raise Refused(
                "Dual approval requires at least two managers. Invite another manager first.",
                field="second_approval",
            )
        stored = Tenant.objects.get(pk=actor.tenant.pk)
        switched = {
            name: values[name]
            for name in ("second_approval", *(each.value for each in Covered))
            if name in values and values[name] != getattr(stored, name)
        }
        if not is_on and (idle := [name for name, value in switched.items() if value]):
            raise Refused("Turn on dual approval too, or clear this setting.", field=idle[0])
        if was_on and not all(switched.values()):
            require_approval(change, _to_turn_off(stored, values, wholly=not is_on), roles=BUYERS)
        Tenant.objects.filter(pk=actor.tenant.pk).update(**values)
        for name, value in switched.items():
            label = str(getattr(Tenant, name).field.verbose_name)
            change.log("safeguards.changed", setting=capfirst(label), state="on" if value else "off")
        change.log("settings.changed", **values)


def _to_turn_off(stored: Tenant, values: dict[str, Any], *, wholly: bool) -> Intent:
    words = {True: "on", False: "off"}
    actions = "Actions that cannot be undone" if wholly else "The actions that are turned off"
    return Intent(
        "Turn off dual approval" if wholly else "Turn off part of dual approval",
        differences(
            (
                capfirst(getattr(Tenant, name).field.verbose_name),
                words.get(getattr(stored, name), getattr(stored, name)),
                words.get(value, value),
            )
            for name, value in values.items()
        ),
        [f"{actions} will no longer need a second person's approval."],
    )
