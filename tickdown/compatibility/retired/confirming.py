"""Release 0.2's second way to describe a step, and its way to pass on a person's consent."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy

from tenants.safeguards.intents import Figures, Intent, digest
from tenants.safeguards.warnings import Consent, listening, present_listener


class Step(Intent):
    """An `Intent` that takes the arguments that `checking_page` once asked for."""

    rests_on: object = None

    def __init__(
        self,
        happens: Sequence[str],
        told: Sequence[str],
        figures: Sequence[Figures] = (),
        cautions: Sequence[str] = (),
        rests_on: object = None,
    ) -> None:
        basis = digest(repr(rests_on))
        super().__init__(follows=happens, told=told, figures=figures, cautions=cautions, basis=basis)
        object.__setattr__(self, "rests_on", rests_on)


@contextmanager
def with_consent(consent: Consent) -> Iterator[None]:
    listener = copy(present_listener())
    listener.consent = consent
    with listening(listener):
        yield
