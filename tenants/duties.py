"""How a service demands the credit or settlement duty, for the utilities that its change concerns."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.http import Http404

from tenants.actors import Actor, UtilityLike
from tenants.models import BUYERS, Role

_concerned: ContextVar[list[UtilityLike | None] | None] = ContextVar("concerned", default=None)


def require_duty(actor: Actor, duty: Role, *utilities: UtilityLike | None, shared: bool = False) -> None:
    """With no utility, or with None, the change concerns the whole program.

    A `shared` change, such as an applicant's credit review, may be made by any one utility's staff.
    Duties divide the staff. A job has none, and the service itself decides what a supplier may do.
    """
    utilities = utilities or (None,)
    if (concerned := _concerned.get()) is not None:
        concerned += utilities
    if actor.person and not actor.company:
        actor.require(*BUYERS, duty)
        if not shared and not actor.covers(*utilities):
            raise Http404


@contextmanager
def noting_utilities() -> Iterator[list[UtilityLike | None]]:
    """Gathers what `require_duty` is asked, so that a proposal goes only to those who could take its step."""
    concerned: list[UtilityLike | None] = []
    token = _concerned.set(concerned)
    try:
        yield concerned
    finally:
        _concerned.reset(token)
        if (outer := _concerned.get()) is not None:
            outer += concerned
