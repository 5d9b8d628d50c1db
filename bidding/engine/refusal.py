class Refusal(Exception):
    """A bid or a manager's decision that the rules do not allow.

    `code` is for programs; the message gives a person the rule and the numbers.
    """

    def __init__(self, code: str, message: str, *, product: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.product = product
        self.bidder: str | None = None
        self.round: int | None = None
