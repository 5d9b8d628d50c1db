"""The report's list of corrections and dual approvals."""

from auctions.models import Auction
from formats.writing.spreadsheets import Value
from settlement.reports.shape import Section, Table
from settlement.reports.titles import CORRECTIONS
from tenants.models import AuditEntry, Company, Person
from tenants.safeguards.corrections import corrections_in, corrections_of
from tenants.safeguards.models import Correction


def corrections_to(auction: Auction) -> list[Correction]:
    """Its own, and those to its bidders' names since it was created. Oldest first."""
    tenant = auction.tenant
    bidders = Company.of(tenant).filter(registrations__auction=auction)
    renamed = corrections_of(tenant, *bidders).filter(at__gte=auction.created_at)
    return list(corrections_in(tenant, auction.chain) | renamed)


def corrections_sections(auction: Auction) -> list[Section]:
    rows: list[list[Value]] = [
        [one.at, one.by, each.label, each.before, each.after, one.reason or "No reason recorded."]
        for one in corrections_to(auction)
        for each in one.amendments
    ]
    given = AuditEntry.of(auction.tenant).filter(chain=auction.chain, action="approval.given")
    steps = [
        (e.at, e.content["data"]["step"], e.content["data"]["person"], e.content["actor"]) for e in given
    ]
    people = Person.objects.filter(email__in=[who for step in steps for who in step[2:]]).exclude(name="")
    names = dict(people.values_list("email", "name"))
    approvals: list[list[Value]] = [
        [at, step, *(names.get(who, who) for who in both)] for at, step, *both in steps
    ]
    tables = [
        Table(CORRECTIONS, ["Time", "By", "Item", "Before", "After", "Reason"], rows, "There were none."),
        Table("Dual approvals", ["Time", "Action", "Proposed by", "Approved by"], approvals),
    ]
    return [Section(table.name, [table]) for table in tables if table.rows or table.name == CORRECTIONS]
