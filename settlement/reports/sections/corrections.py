"""The report's list of corrections and second approvals."""

from auctions.models import Auction
from formats.writing.spreadsheets import Value
from settlement.reports.shape import Section, Table
from settlement.reports.titles import CORRECTIONS
from tenants.models import AuditEntry, Company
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
        [one.at, one.by, each.label, each.before, each.after, one.reason or "None given."]
        for one in corrections_to(auction)
        for each in one.amendments
    ]
    given = AuditEntry.of(auction.tenant).filter(chain=auction.chain, action="approval.given")
    approvals: list[list[Value]] = [
        [entry.at, entry.content["data"]["step"], entry.content["data"]["person"], entry.content["actor"]]
        for entry in given
    ]
    tables = [
        Table(CORRECTIONS, ["When", "By", "What", "Before", "After", "Reason"], rows, "There were none."),
        Table("Second approvals", ["When", "Step", "Proposed by", "Approved by"], approvals),
    ]
    return [Section(table.name, [table]) for table in tables if table.rows or table.name == CORRECTIONS]
