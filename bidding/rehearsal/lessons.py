"""Every mechanism's guided scenarios, by name."""

from bidding.engine.terms import Mechanism
from bidding.mechanisms.lesson import Lesson, lessons_of

LESSONS: dict[str, Lesson] = {name: each for key in Mechanism for name, each in lessons_of(key).items()}
