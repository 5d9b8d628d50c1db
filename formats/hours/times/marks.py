"""Telling the two fall hours apart by a mark or a flag, whatever the order of their rows."""

from collections import defaultdict
from datetime import datetime

from formats.hours.terms import HOUR
from formats.hours.times.placing import Reading
from formats.hours.times.stamps import FIRST_MARKS, SECOND_MARKS


def with_repeats_marked(readings: list[Reading]) -> list[Reading]:
    """A flag may be set all summer, or only on the repeated hour. Either way it changes at the second."""
    if not any(reading.mark for reading in readings):
        return readings
    places: defaultdict[datetime, list[int]] = defaultdict(list)
    for place, reading in enumerate(readings):
        places[reading.wall].append(place)
    marked = list(readings)
    for wall, same in places.items():
        marks = {readings[place].mark for place in same}
        if len(marks) == 2:
            earlier = places.get(wall - 2 * HOUR) or places.get(wall - HOUR) or ()
            second = _second(marks, next((readings[place].mark for place in earlier), ""))
            for place in same if second is not None else ():
                marked[place] = readings[place]._replace(repeated=readings[place].mark == second)
    return marked


def _second(marks: set[str], before: str) -> str | None:
    for first in (marks & FIRST_MARKS, marks - SECOND_MARKS, marks & {before}):
        if len(first) == 1:
            return (marks - first).pop()
    return None
