"""Warnings about an assessed credit cap."""

from collections.abc import Iterator

from formats.values.text import count
from qualification.credit.caps import rated_cap
from qualification.models import Application
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def assessed_cap_warnings(application: Application, cap: int | None) -> Iterator[InputWarning]:
    """Before it is stored, so that the cap in force is the yardstick."""
    rated = rated_cap(application.auction, application.company).tranches
    if cap and rated and stands_apart(cap, [rated], 4):
        yield InputWarning(
            "cap-apart",
            f"The credit cap of {application.company} goes from {rated:,} to {count(cap, 'tranche')}.",
            "assessed_cap",
        )
