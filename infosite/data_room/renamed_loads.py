"""Data sets follow a utility or class that is renamed or merged, and keep it from being removed."""

from collections import Counter

from auctions.utilities.renaming import Moves, Uses
from formats.values.text import count
from infosite.data_room.selectors import drafts_of, published_sets
from tenants.models import Tenant


def move_data_sets(*, tenant: Tenant, moves: Moves, **_: object) -> None:
    for each in tenant.data_sets.defer("overview"):
        if names := moves.of(each.utility, each.customer_class):
            each.own_row().update(utility=names[0], customer_class=names[1])


def describe_move(*, tenant: Tenant, moves: Moves, **_: object) -> list[str]:
    sets = list(published_sets(tenant).values_list("utility", "customer_class", "kind"))
    moved = sum(bool(moves.of(utility, name)) for utility, name, _ in sets)
    after = Counter((moves.of(utility, name) or (utility, name), kind) for utility, name, kind in sets)
    lines = [f"The data room will use the new name for {count(moved, 'data set')}."] * bool(moved)
    if moved and max(after.values()) > 1:
        lines.append("Both have data sets, which stay separate. New uploads go to the one revised last.")
    return lines


def data_room_uses(*, tenant: Tenant, **_: object) -> Uses:
    published = published_sets(tenant).values_list("utility", "customer_class")
    drafts = drafts_of(tenant).values_list("data_set__utility", "data_set__customer_class")
    return {"files in the data room": {*published, *drafts}}
