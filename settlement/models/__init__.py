from settlement.models.billing import Adjustment, HourlyMonth, Import, Invoice, Payment
from settlement.models.supply import Agreement, EarlierEdition, Offer, Opening, Position, Review

__all__ = [
    "Adjustment",
    "Agreement",
    "EarlierEdition",
    "HourlyMonth",
    "Import",
    "Invoice",
    "Offer",
    "Opening",
    "Payment",
    "Position",
    "Review",
]
