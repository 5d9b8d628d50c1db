import io
import sys
import zipfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from formats.tables import MEGABYTE, Unreadable
from settlement.proof.bundle import MAX_BUNDLE_BYTES, PARTS, Unproven, read_object
from settlement.proof.verify import verify
from tickdown.commands.files import read_limited


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("bundle", metavar="BUNDLE", type=Path, help="the zip, or the folder it unpacks to")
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
        receipts = [_receipt(path) for path in options.receipt]
        shown = verify(
            _bundle(options.bundle),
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


def _bundle(path: Path) -> bytes:
    if not path.is_dir():
        return _read(path, MAX_BUNDLE_BYTES)
    # Some browsers unpack a zip as they download it.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ("manifest.json", *PARTS):
            archive.writestr(name, _read(path / name, max(0, MAX_BUNDLE_BYTES - packed.tell())))
    return packed.getvalue()


def _receipt(path: Path) -> bytes:
    content = _read(path, MEGABYTE)
    if len(content) > MEGABYTE:
        raise Unreadable(f"{path}: The receipt is larger than the limit of 1 MB.")
    if content.startswith(b"%PDF"):
        raise Unreadable(f"{path}: This is a PDF. Use the JSON receipt of the same bid.")
    read_object(f"receipt {path}", content)
    return content


def _read(path: Path, max_bytes: int) -> bytes:
    try:
        return read_limited(path, max_bytes)
    except Unreadable as fault:
        raise Unreadable(f"{path}: {fault}") from None
