"""Working out which hour each row means: time zones, hour labels and daylight saving time."""
