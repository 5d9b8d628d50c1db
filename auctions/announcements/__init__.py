"""Announcing an auction, then its price ranges, MW updates, seasonal factors and lowered tranche targets."""
