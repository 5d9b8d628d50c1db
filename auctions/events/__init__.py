"""Events that a manager adds to a calendar, and the calendar as people read it."""
