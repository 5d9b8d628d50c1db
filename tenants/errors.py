from formats.values.text import single_periods


class Refused(Exception):
    """A change that the rules do not allow. The message is for the person who asked for it."""

    def __init__(self, message: str, *, code: str = "refused", field: str | None = None) -> None:
        self.message = single_periods(message)
        super().__init__(self.message)
        self.code = code
        self.field = field
