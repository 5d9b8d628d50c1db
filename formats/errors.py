"""Why a file could not be read."""


class Unreadable(Exception):
    """The file cannot be used as it is; the message says why and what to do."""


class Busy(Unreadable):
    """Nothing is known to be wrong with the file."""
