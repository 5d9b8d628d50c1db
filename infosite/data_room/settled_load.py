"""Publishing the default service load that was accepted for settlement, without uploading it again."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from formats.values.text import plain
from infosite.data_room.drafts import data_set_for
from infosite.data_room.figures import month_key, months_in_words, overlaid
from infosite.data_room.models import DEFAULT_SERVICE, DataSet, Revision
from infosite.data_room.publishing import publish_revisions
from settlement.models import HourlyMonth
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import InputWarning, warn


@dataclass(frozen=True, slots=True)
class SettledLoad:
    utility: str
    customer_class: str
    # None if the class has nothing published.
    data_set: DataSet | None
    months: dict[str, list[str | None]]

    @property
    def key(self) -> str:
        return f"{self.utility} / {self.customer_class}"

    @property
    def period(self) -> str:
        return months_in_words(sorted(self.months))


def unpublished_load(tenant: Tenant) -> list[SettledLoad]:
    """Accepted months that the data room lacks, or has differently from before they were accepted."""
    accepted = HourlyMonth.accepted(tenant).exclude(source__customer_class="")
    fields = ("source__utility", "source__customer_class", "month", "pk", "source__touched_at", "zone_name")
    latest: dict[tuple[str, str], dict[str, tuple[int, datetime, str]]] = {}
    for utility, customer_class, month, pk, at, zone in accepted.values_list(*fields):
        latest.setdefault((utility, customer_class), {})[month_key(month)] = (pk, at, zone)
    sets = tenant.data_sets.filter(kind=DataSet.Kind.HOURLY).exclude(through=None)
    set_of = {(each.utility.casefold(), each.customer_class.casefold()): each for each in sets}
    found = []
    for (utility, customer_class), months in sorted(latest.items()):
        data_set = set_of.get((utility.casefold(), customer_class.casefold()))
        revisions = list(data_set.revisions.exclude(number=None)) if data_set else []
        published = overlaid(each.figures for each in revisions).get(DEFAULT_SERVICE, {})
        revised_at = {key: each.at for each in revisions for key in each.figures.get(DEFAULT_SERVICE, ())}
        wanted = [
            pk
            for key, (pk, at, zone) in months.items()
            if zone == (data_set.zone if data_set else tenant.zone).key
            and (key not in published or None in published[key] or at >= revised_at[key])
        ]
        read: dict[str, list[str | None]] = {
            month_key(each.month): [plain(Decimal(figure)) for figure in each.figures]
            for each in accepted.filter(pk__in=wanted)
        }
        if differing := {key: values for key, values in read.items() if values != published.get(key)}:
            found.append(SettledLoad(utility, customer_class, data_set, differing))
    return found


@approvable
def publish_settled_load(
    actor: Actor, keys: list[str] | None = None, *, audience: str = "", reason: str = ""
) -> None:
    """For the classes with these keys, or for all. `audience` is for those that have no data set yet."""
    require_duty(actor, Role.SETTLEMENT)
    with changing_tenant(actor) as change:
        loads = [each for each in unpublished_load(actor.tenant) if keys is None or each.key in keys]
        if not loads:
            raise Refused("No load accepted for settlement is waiting to be published.")
        revisions = [
            Revision(
                data_set=data_set_for(actor.tenant, each.utility, each.customer_class, DataSet.Kind.HOURLY),
                figures={DEFAULT_SERVICE: each.months},
                note="This load was accepted for settlement.",
            )
            for each in loads
        ]
        mixed = [each.data_set for each in revisions if each.data_set.losses == DataSet.Losses.EXCLUDED]
        text = "{} is described as not including losses, but load for settlement usually includes them."
        warn(change, [InputWarning("data-losses", text.format(each)) for each in mixed])
        publish_revisions(change, revisions, audience=audience, reason=reason)
