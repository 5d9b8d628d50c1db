"""The load that bidders and their affiliates already serve, which counts against a class's load cap."""

from collections import defaultdict
from collections.abc import Iterator
from uuid import UUID

from django.db.models import Min

from auctions.limits import Commitments, Served
from auctions.models import Auction
from auctions.selectors import results_are_told
from bidding.rounds.awards import standing_awards
from qualification.credit.commitments import affiliates_of
from qualification.models import Group
from settlement.models import ContractLine, Position
from tenants.models import Company


def count_commitments(auction: Auction, companies: list[UUID], **_: object) -> dict[UUID, Commitments]:
    served: defaultdict[UUID | None, list[Served]] = defaultdict(list)
    for company, load in _loads(auction):
        served[company].append(load)
    found = {company: Commitments(served[company]) for company in companies if company in served}
    affiliated = Group.of(auction.tenant).filter(affiliates=True).values("members")
    for member in Company.of(auction.tenant).filter(pk__in=affiliated):
        if member.pk in companies:
            family = {each.pk for each in affiliates_of(auction, member)}
            loads = [load for each in family for load in served[each]]
            found[member.pk] = Commitments(loads, bidders=len(family.intersection(companies)))
    return found


def _loads(auction: Auction) -> Iterator[tuple[UUID | None, Served]]:
    tenant, begins = auction.tenant, auction.products.aggregate(day=Min("first_day"))["day"]
    if begins is None:
        return
    # A position exists from when the winner is named, signed or not, and ends early with a default.
    for position in Position.of(tenant).filter(last_day__gte=begins).select_related("agreement", "product"):
        load = Served(position.product.load_key, position.first_day, position.last_day, position.share)
        yield position.agreement.company_id, load
    # A contract that is invoiced here has a position.
    lines = ContractLine.of(tenant).filter(invoiced_from=None, product__last_day__gte=begins)
    for line in lines.select_related("product"):
        yield line.company_id, Served(line.product.load_key, line.first_day, line.last_day, line.share)
    closed = tenant.auctions.filter(kind=Auction.Kind.REAL, status=Auction.Status.CLOSED, is_imported=False)
    for other in closed.filter(accepted_at=None):
        for award in () if results_are_told(other) else standing_awards(other):
            product = award.product
            share = award.tranches * product.tranche_share
            yield (
                award.bidder.company_id,
                Served(product.load_key, product.first_day, product.last_day, share),
            )
