"""The supply plan: who serves each utility and class, month by month, and at what price."""
