"""Bundles and evidence, honest and forged, on which any verifier can be run.

`forgeries.cases()` needs no database. `honest.SCENARIOS` are played on the site, and `honest.case_of`
collects what any ended auction left. Each gives a `Case`, whose `code` is the first check to fail, or None.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    name: str
    bundle: bytes = field(repr=False)
    # As typed.
    keys: tuple[str, ...] = ()
    commitments: tuple[str, ...] = ()
    fingerprints: tuple[str, ...] = ()
    # As saved.
    mails: tuple[bytes, ...] = field(default=(), repr=False)
    receipts: tuple[bytes, ...] = field(default=(), repr=False)
    code: str | None = None
    # Some of the findings that docs/reference/verification.md names, where it passes.
    findings: dict = field(default_factory=dict)
