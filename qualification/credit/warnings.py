"""Warnings about an assessed credit cap."""

from collections.abc import Iterator

from formats.values.text import count
from qualification.credit.caps import rated_cap
from qualification.models import Application
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def assessed_cap_warnings(application: Application, cap: int | None) -> Iterator[InputWarning]:
    """Call this before storing the new cap, which is compared with the cap in force."""
    rated = rated_cap(application.auction, application.company).tranches
    if cap and rated and stands_apart(cap, [rated], 4):
        yield InputWarning(
            "cap-apart",
            f"The credit cap for {application.company} would change from {rated:,} to "
            f"{count(cap, 'tranche')}.",
            "assessed_cap",
        )
