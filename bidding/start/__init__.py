"""Before round 1: the plan of rounds, the start, and deleting a draft auction."""
