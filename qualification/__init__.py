"""Account requests, Part 1 and Part 2 applications, credit, security and associations."""
