"""What is stored after the close: reviews, exhibits, agreements, open positions and invoices."""

from settlement.models.billing import Adjustment, HourlyMonth, Import, Invoice, Packet, Payee, Payment
from settlement.models.capacity import CapacityObligation, CapacityPrice
from settlement.models.collateral import ExpiryAlert
from settlement.models.contracts import ContractImport, ContractLine
from settlement.models.disputes import Dispute
from settlement.models.exhibits import Exhibit
from settlement.models.forecast import CostAssumptions, ForecastMonth
from settlement.models.schedule import PlannedAuction, ScheduleEntry, SchedulePublication
from settlement.models.supply import Agreement, EarlierEdition, Offer, Opening, Position, Review

__all__ = [
    "Adjustment",
    "Agreement",
    "CapacityObligation",
    "CapacityPrice",
    "ContractImport",
    "ContractLine",
    "CostAssumptions",
    "Dispute",
    "EarlierEdition",
    "Exhibit",
    "ExpiryAlert",
    "ForecastMonth",
    "HourlyMonth",
    "Import",
    "Invoice",
    "Offer",
    "Opening",
    "Packet",
    "Payee",
    "Payment",
    "PlannedAuction",
    "Position",
    "Review",
    "ScheduleEntry",
    "SchedulePublication",
]
