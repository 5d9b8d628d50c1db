import io
import json
import sys
import zipfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from settlement.proof.bundle import (
    MANIFEST,
    MAX_BUNDLE_BYTES,
    PARTS,
    README,
    SIGNATURE,
    Unproven,
    is_litter,
    read_object,
)
from settlement.proof.mails import MAX_MAIL_BYTES, fingerprints_in, keys_in
from settlement.proof.verify import Kept, examine
from settlement.proof.wording import findings_in_words, signatures_in_words
from tickdown.commands.files import read_limited

_EVIDENCE = {
    "key": (
        "KEY",
        "the program's signing key from outside the bundle, or a saved notice of it",
    ),
    "commitment": ("HASH", "the commitment that was shown before round 1"),
    "fingerprint": ("HASH", "a fingerprint that was emailed after a round"),
    "mail": ("FILE", "a saved fingerprint email, a mailbox or a folder of them"),
    "receipt": ("FILE", "a bidder's JSON receipt"),
}

_ADVICE = (
    "Nothing was proved. Check that your files are complete and belong to the same auction. If they are, "
    "keep them unchanged and ask the auction manager to explain."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "bundle",
        metavar="BUNDLE",
        type=Path,
        nargs="?",
        help="the zip, or the folder it unpacks to; without it, only signatures are checked",
    )
    for name, (metavar, purpose) in _EVIDENCE.items():
        parser.add_argument(
            f"--{name}", metavar=metavar, action="append", default=[], help=f"{purpose}; repeatable"
        )
    parser.add_argument("--json", action="store_true", help="print the findings for a program")


def run(options: Namespace) -> int:
    given = {name: [str(each) for each in getattr(options, name, ())] for name in _EVIDENCE}
    as_json = getattr(options, "json", False)
    try:
        kept = _kept(given)
        if options.bundle:
            beside = {
                Path(each).resolve() for values in given.values() for each in values if _is_a_path(each)
            }
            findings = examine(_bundle(options.bundle, beside), kept)
            lines, summary = findings_in_words(findings), findings.summary()
        elif (kept.receipts or kept.mails) and not (kept.fingerprints or kept.commitments):
            lines, summary = signatures_in_words(kept), {}
        else:
            raise Unreadable("Give a bundle; or only a key, and receipts or mails to check their signatures.")
    except (Unproven, Unreadable) as fault:
        print(_printable(f"NOT VERIFIED. {fault}"), file=sys.stderr)
        if isinstance(fault, Unproven):
            print(_ADVICE, file=sys.stderr)
        if as_json:
            code = fault.check if isinstance(fault, Unproven) else "file"
            print(json.dumps({"verified": False, "code": code, "message": str(fault)}))
        return 1
    print(json.dumps({"verified": True, **summary}) if as_json else "\n".join(map(_printable, lines)))
    return 0


def _printable(line: str) -> str:
    """A name in a forged bundle must not add lines to the verdict, or move the terminal's cursor."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)


def _kept(given: dict[str, list[str]]) -> Kept:
    saved = [typed for typed in given["fingerprint"] if _is_a_path(typed)]
    return Kept(
        keys=[key for typed in given["key"] for key in _keys(typed)],
        commitments=given["commitment"],
        fingerprints=[typed for typed in given["fingerprint"] if typed not in saved],
        mails=[mail for name in (*given["mail"], *saved) for mail in _mails(Path(name))],
        receipts=[_receipt(Path(name)) for name in given["receipt"]],
    )


def _is_a_path(typed: str) -> bool:
    try:
        return bool(typed) and Path(typed).exists()
    except OSError:
        return False


def _keys(typed: str) -> list[str]:
    if not _is_a_path(typed):
        return [typed]
    content = _small(Path(typed), MAX_MAIL_BYTES, "file")
    if keys := keys_in(content) or keys_in(b"Signing key:" + content.lower() if len(content) < 200 else b""):
        return keys
    raise Unreadable(
        f"{typed}: It announces no signing key. Use the registration notice, or the key itself. The key "
        "named in a bundle, receipt or fingerprint cannot vouch for its own signature."
    )


def _mails(path: Path) -> list[bytes]:
    if path.is_dir():
        # As one mailbox, so that mails about other things do no harm.
        files = (file for file in sorted(path.iterdir()) if file.is_file() and not is_litter(file.name))
        mails = (_small(file, MAX_MAIL_BYTES, "mail") for file in files)
        content = b"\n\n".join(mail for mail in mails if fingerprints_in(mail))
    else:
        content = _small(path, MAX_MAIL_BYTES, "mail")
    if content.startswith(b"%PDF"):
        raise Unreadable(f"{path}: This is a PDF. Save the email itself, or paste its text into a file.")
    if not fingerprints_in(content):
        raise Unreadable(f"{path}: The file contains no complete fingerprint.")
    return [content]


def _bundle(path: Path, evidence: set[Path]) -> bytes:
    if not path.is_dir():
        return _read(path, MAX_BUNDLE_BYTES)
    # Some browsers unpack a zip as they download it.
    names = [MANIFEST, *PARTS, *(name for name in (README, SIGNATURE) if (path / name).exists())]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, _read(path / name, max(0, MAX_BUNDLE_BYTES - packed.tell())))
    for other in sorted(path.iterdir()):
        if not (other.name in names or is_litter(other.name) or other.resolve() in evidence):
            raise Unproven(
                "manifest", f"it does not list {other.name!r}. If you put that in the folder, move it out."
            )
    return packed.getvalue()


def _receipt(path: Path) -> bytes:
    content = _small(path, MEGABYTE, "receipt")
    if content.startswith(b"%PDF"):
        raise Unreadable(f"{path}: This is a PDF. Use the JSON receipt of the same bid.")
    read_object("receipt", content, what=str(path))
    return content


def _small(path: Path, max_bytes: int, what: str) -> bytes:
    content = _read(path, max_bytes)
    if len(content) > max_bytes:
        raise Unreadable(f"{path}: The {what} is larger than the limit of {max_bytes // MEGABYTE} MB.")
    return content


def _read(path: Path, max_bytes: int) -> bytes:
    try:
        return read_limited(path, max_bytes)
    except Unreadable as fault:
        raise Unreadable(f"{path}: {fault}") from None
