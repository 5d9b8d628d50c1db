"""The audit bundle as a file: one zip, with a manifest of hashes and the manifest's signature."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import PureWindowsPath
from typing import Any

from bidding.engine.record import without_repeats
from bidding.engine.refusal import Refusal
from formats.proof.signatures import Signature, manifest_message
from formats.reading.archives import DAMAGE, Oversized, open_zip, read_member

FORMAT = "tickdown-bundle/2"
# Unsigned, and its bids bear one time, that of their recording.
FIRST_FORMAT = "tickdown-bundle/1"
# As the second, with kinds of log entry that a verifier of the second would refuse.
THIRD_FORMAT = "tickdown-bundle/3"
_FORMATS = (FIRST_FORMAT, FORMAT, THIRD_FORMAT)
PARTS = ("record.json", "results.json", "seed.json", "log.txt")
MANIFEST, SIGNATURE, README = "manifest.json", "signature.json", "README.txt"
MAX_BUNDLE_BYTES = 512 * 1024 * 1024
# A small zip may not describe a huge document. A large one is allowed more, in proportion.
_LEAST_UNPACKED, _UNPACKED_A_BYTE = 64 * 1024 * 1024, 50
_LEAST_VALUES, _VALUES_A_BYTE = 3_000_000, 5


class Unproven(Exception):
    """The first thing wrong with a bundle. `check` is its code in docs/reference/verification.md."""

    def __init__(self, check: str, message: str) -> None:
        super().__init__(f"{check}: {message}")
        self.check = check


@dataclass(frozen=True, slots=True)
class Bundle:
    manifest: dict[str, Any]
    parts: dict[str, bytes]
    # The key that signed it, by its own account.
    signer: str | None


def pack(
    about: dict[str, Any], parts: dict[str, bytes], sign: Callable[[bytes], Signature | None] | None = None
) -> bytes:
    """The same parts and key always give the same bytes."""
    listed = {name: hashlib.sha256(parts[name]).hexdigest() for name in (*PARTS, README) if name in parts}
    manifest = json.dumps({"format": FORMAT, **about, "files": listed}, indent=1).encode()
    files = {MANIFEST: manifest, **parts}
    if sign and (signature := sign(manifest_message(manifest))):
        files[SIGNATURE] = json.dumps(asdict(signature), indent=1).encode()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def unpack(content: bytes) -> tuple[dict[str, Any], dict[str, bytes]]:
    bundle = open_bundle(content)
    return bundle.manifest, bundle.parts


def open_bundle(content: bytes) -> Bundle:
    parts = _files_in(content)
    for name in (MANIFEST, *PARTS):
        if name not in parts:
            raise Unproven("bundle", f"it holds 0 files named {name}, and should hold one.")
    text, signed = parts.pop(MANIFEST), parts.pop(SIGNATURE, None)
    manifest = read_object("manifest", text)
    if manifest.get("format") not in _FORMATS or not isinstance(manifest.get("files"), dict):
        raise Unproven("manifest", f"its format is not one of {', '.join(_FORMATS)}.")
    for name in sorted(parts.keys() | manifest["files"].keys()):
        if name not in manifest["files"]:
            raise Unproven("manifest", f"it does not list {name[:80]!r}, which is among the bundle's files.")
        if name not in (*PARTS, README):
            raise Unproven("manifest", f"it lists {name[:80]!r}, which no bundle has.")
        if name not in parts or manifest["files"][name] != hashlib.sha256(parts[name]).hexdigest():
            raise Unproven("manifest", f"{name} does not have the hash that the manifest lists.")
    if signed is None:
        return Bundle(manifest, parts, None)
    signature = Signature.read(read_object("signature", signed))
    if not (signature and signature.covers(manifest_message(text))):
        raise Unproven("signature", "the manifest is not the one that was signed.")
    return Bundle(manifest, parts, signature.key)


def is_litter(name: str) -> bool:
    """What a file manager leaves in a folder."""
    return name in (".DS_Store", "Thumbs.db", "desktop.ini") or name.startswith("._")


def _files_in(content: bytes) -> dict[str, bytes]:
    if len(content) > MAX_BUNDLE_BYTES:
        raise Unproven("bundle", f"it is larger than the limit of {MAX_BUNDLE_BYTES >> 20} MB.")
    files = {}
    most_unpacked = min(MAX_BUNDLE_BYTES, max(_LEAST_UNPACKED, _UNPACKED_A_BYTE * len(content)))
    try:
        with open_zip(content, most_unpacked) as archive:
            for member in archive.infolist():
                # Unpacking it and zipping it again often puts the files in a folder.
                name = PureWindowsPath(member.filename).name
                if member.filename.endswith(("/", "\\")) or is_litter(name):
                    continue
                if name in files:
                    raise Unproven("bundle", f"it holds 2 files named {name[:80]!r}, and should hold one.")
                files[name] = read_member(archive, member)
    except Oversized as fault:
        raise Unproven("bundle", f"it {fault}.") from None
    except DAMAGE:
        raise Unproven("bundle", "it is not a readable zip file.") from None
    most_values = max(_LEAST_VALUES, _VALUES_A_BYTE * len(content))
    if sum(file.count(mark) for file in files.values() for mark in b",{[\n") > most_values:
        raise Unproven("bundle", f"it holds more than the limit of {most_values:,} values for its size.")
    return files


def read_object(check: str, content: bytes | str, *, what: str = "it") -> dict[str, Any]:
    try:
        document = json.loads(content, object_pairs_hook=without_repeats)
    except Refusal as refusal:
        raise Unproven(check, refusal.message if what == "it" else f"{what}: {refusal.message}") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Unproven(check, f"{what} is not a JSON object.")
    return document
