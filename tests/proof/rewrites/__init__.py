"""Rewrites that need no outside evidence to be caught. The chain and manifest are mended after each.

One that returns bytes has made the bundle itself.
"""

from tests.proof.rewrites import files, outcome, sequence, set_up, times
from tests.proof.rewrites.register import REWRITES

__all__ = ["REWRITES", "files", "outcome", "sequence", "set_up", "times"]
