from settlement.models.supply import Agreement, Offer, Opening, Position, Review

__all__ = ["Agreement", "Offer", "Opening", "Position", "Review"]
