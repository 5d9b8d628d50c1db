from settlement.models.billing import Adjustment, HourlyMonth, Import, Invoice, Payment
from settlement.models.supply import Agreement, Offer, Opening, Position, Review

__all__ = [
    "Adjustment",
    "Agreement",
    "HourlyMonth",
    "Import",
    "Invoice",
    "Offer",
    "Opening",
    "Payment",
    "Position",
    "Review",
]
