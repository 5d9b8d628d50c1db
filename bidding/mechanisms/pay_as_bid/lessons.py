"""There is no guided lesson: a practice RFP on the real products shows all that a bidder does."""

from bidding.mechanisms.lesson import Lesson

LESSONS: dict[str, Lesson] = {}
