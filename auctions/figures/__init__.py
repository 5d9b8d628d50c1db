"""Figures that follow an auction's announcement: price ranges, the MW update and seasonal factors."""
