"""Warnings about an assessed credit cap."""

from collections.abc import Iterator

from formats.values.text import count
from qualification.credit.caps import rated_cap
from qualification.models import Application
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import Doubt


def assessed_cap_doubts(application: Application, cap: int | None) -> Iterator[Doubt]:
    """Before it is stored, so that the cap in force is the yardstick."""
    rated = rated_cap(application.auction, application.company).tranches
    if cap and rated and stands_apart(cap, [rated], 4):
        yield Doubt(
            "cap-apart",
            f"The credit cap of {application.company} goes from {rated:,} to {count(cap, 'tranche')}.",
            "assessed_cap",
        )
