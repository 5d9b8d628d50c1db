class Refused(Exception):
    """A change that the rules do not allow. The message is for the person who asked for it."""

    def __init__(self, message: str, *, code: str = "refused", field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.field = field
