"""A route declares which threads serve it, and whether its requests are timed.

A route that declares nothing is served by the general threads, where it cannot keep a bid waiting.
"""

from dataclasses import dataclass
from enum import Enum, auto
from functools import wraps

from tenants.access import View


class Pool(Enum):
    GENERAL = auto()
    BIDDING = auto()


@dataclass(frozen=True, slots=True)
class Serving:
    pool: Pool = Pool.GENERAL
    is_timed: bool = False
    is_anonymous: bool = False


ANONYMOUS = Serving(Pool.BIDDING, is_anonymous=True)


def live(view: View) -> View:
    """Serve a quick page or action of a running auction on the bidding threads. It must read no file."""
    return _declared(view, Serving(Pool.BIDDING))


def timed(view: View) -> View:
    """Like `live`, for a request on which a round's fairness depends. The route needs an `auction_id`.

    Its arrival is stamped, and the round does not close while it may still be waiting.
    """
    return _declared(view, Serving(Pool.BIDDING, is_timed=True))


def anonymous(view: View) -> View:
    """Like `live`, for an answer that is the same for everyone. Its sender is not looked up or refused."""
    return _declared(view, ANONYMOUS)


def serving_of(view: View) -> Serving:
    return getattr(view, "serving", Serving())


def _declared(view: View, serving: Serving) -> View:
    # A copy, because one view may serve several routes that declare different things.
    copy = wraps(view)(lambda *args, **kwargs: view(*args, **kwargs))
    copy.serving = serving  # type: ignore[attr-defined]
    return copy
