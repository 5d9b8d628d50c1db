"""Account requests, Part 1 and Part 2 applications, credit, security and associations."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
