import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from formats.tables import MEGABYTE, Unreadable
from settlement.proof.bundle import MAX_BUNDLE_BYTES, Unproven
from settlement.proof.verify import verify
from tickdown.commands.files import read_limited


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("bundle", metavar="BUNDLE", type=Path)
    parser.add_argument(
        "--fingerprint",
        metavar="HASH",
        action="append",
        default=[],
        help="a hash mailed after a round; repeatable",
    )
    parser.add_argument(
        "--receipt",
        metavar="FILE",
        action="append",
        default=[],
        type=Path,
        help="a bidder's JSON receipt; repeatable",
    )


def run(options: Namespace) -> int:
    try:
        receipts = [read_limited(path, MEGABYTE) for path in options.receipt]
        shown = verify(
            read_limited(options.bundle, MAX_BUNDLE_BYTES),
            fingerprints=options.fingerprint,
            receipts=receipts,
        )
    except (Unproven, Unreadable) as fault:
        print(f"NOT VERIFIED. {fault}", file=sys.stderr)
        return 1
    print("\n".join(["VERIFIED", *(f"- {line}" for line in shown)]))
    if not options.fingerprint:
        print(
            "Without --fingerprint this shows that the bundle agrees with itself, not that it "
            "was never rewritten."
        )
    return 0
