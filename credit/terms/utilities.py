"""What merging or removing a utility means for the location of its curves."""

from auctions.utilities.matching import utilities_of
from auctions.utilities.renaming import Moves, Uses
from tenants.models import Tenant


def _locations(tenant: Tenant) -> dict[str, str]:
    """By each utility's name. It is empty until there are margin terms."""
    if not (terms := tenant.margin_terms.last()):
        return {}
    return {
        each.name: terms.other_locations.get(str(each.pk), terms.location) for each in utilities_of(tenant)
    }


def describe_location_move(*, tenant: Tenant, moves: Moves, **_: object) -> list[str]:
    locations = _locations(tenant)
    return [
        f"The products of {name} will be valued for margin on the curves for {new}, instead of {old}."
        for name, old in locations.items()
        if (into := moves.of(name, "")) and (new := locations.get(into[0], old)) != old
    ]


def margin_uses(*, tenant: Tenant, **_: object) -> Uses:
    terms = tenant.margin_terms.last()
    own = tenant.utilities.filter(pk__in=list(terms.other_locations) if terms else [], merged_into=None)
    return {"its own curve location in the margin terms": [(each.name, "") for each in own]}
