"""The manager's steps between a submission and the decision on it."""
