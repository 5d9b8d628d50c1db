"""The manager's work between a submission and the decision on it, and sending the decisions."""
