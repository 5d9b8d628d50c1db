"""The audit bundle as a file: one zip, with a manifest of hashes."""

import hashlib
import io
import json
import lzma
import zipfile
import zlib
from pathlib import PureWindowsPath
from typing import Any

from bidding.engine.record import without_repeats
from bidding.engine.refusal import Refusal

FORMAT = "tickdown-bundle/2"
# Its bids bear one time, that of their recording.
FIRST_FORMAT = "tickdown-bundle/1"
PARTS = ("record.json", "results.json", "seed.json", "log.txt")
MAX_BUNDLE_BYTES = 512 * 1024 * 1024


class Unproven(Exception):
    """The first thing wrong with a bundle."""

    def __init__(self, check: str, message: str) -> None:
        super().__init__(f"{check}: {message}")
        self.check = check


def pack(about: dict[str, Any], parts: dict[str, bytes]) -> bytes:
    """The same parts always give the same bytes."""
    manifest = {
        "format": FORMAT,
        **about,
        "files": {name: hashlib.sha256(parts[name]).hexdigest() for name in PARTS},
    }
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in {"manifest.json": json.dumps(manifest, indent=1).encode(), **parts}.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def unpack(content: bytes) -> tuple[dict[str, Any], dict[str, bytes]]:
    too_large = Unproven(
        "bundle", f"it is larger than the limit of {MAX_BUNDLE_BYTES >> 20} MB, packed or unpacked."
    )
    if len(content) > MAX_BUNDLE_BYTES:
        raise too_large
    parts = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BUNDLE_BYTES:
                raise too_large
            for name in ("manifest.json", *PARTS):
                # Unpacking it and zipping it again often puts the files in a folder.
                members = [m for m in archive.infolist() if PureWindowsPath(m.filename).name == name]
                if len(members) != 1:
                    raise Unproven(
                        "bundle", f"it holds {len(members)} files named {name}, and should hold one."
                    )
                parts[name] = archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, ValueError, OSError):
        raise Unproven("bundle", "it is not a readable zip file.") from None
    manifest = read_object("manifest", parts.pop("manifest.json"))
    if manifest.get("format") not in (FORMAT, FIRST_FORMAT) or not isinstance(manifest.get("files"), dict):
        raise Unproven("manifest", f"its format is not {FORMAT} or {FIRST_FORMAT}.")
    for name, part in parts.items():
        if manifest["files"].get(name) != hashlib.sha256(part).hexdigest():
            raise Unproven("manifest", f"{name} does not have the hash that the manifest lists.")
    return manifest, parts


def read_object(check: str, content: bytes | str) -> dict[str, Any]:
    try:
        document = json.loads(content, object_pairs_hook=without_repeats)
    except Refusal as refusal:
        raise Unproven(check, refusal.message) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Unproven(check, "it is not a JSON object.")
    return document
