"""Private files: checked, hashed, and served only as downloads, by a view that checks access."""

import hashlib
import uuid
from pathlib import PurePath

from django.core.files import File
from django.core.files.storage import default_storage
from django.http import FileResponse

from formats.tables import MEGABYTE
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Upload
from tenants.now import now

MAX_DOCUMENT_BYTES = 25 * MEGABYTE
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# How each kind of file starts. Text may start with anything but a program's mark.
_STARTS: dict[str, bytes] = {
    "pdf": b"%PDF-",
    "docx": _ZIP,
    "xlsx": _ZIP,
    "zip": _ZIP,
    "doc": _OLD_OFFICE,
    "xls": _OLD_OFFICE,
    "png": b"\x89PNG",
    "jpg": b"\xff\xd8\xff",
    "jpeg": b"\xff\xd8\xff",
    "csv": b"",
    "tsv": b"",
    "txt": b"",
}
DOCUMENT_HELP = f"PDF, Word, Excel, CSV, text, ZIP or a scan, up to {MAX_DOCUMENT_BYTES // MEGABYTE} MB."


def check_document(file: "File[bytes]", *, max_bytes: int = MAX_DOCUMENT_BYTES, field: str = "file") -> None:
    name = file.name or ""
    kind = PurePath(name).suffix.lower().lstrip(".")
    start = file.read(1024)
    file.seek(0)
    problem = None
    if file.size > max_bytes:
        problem = f"is larger than the limit of {max_bytes // MEGABYTE} MB"
    elif not start:
        problem = "is empty"
    elif kind not in _STARTS:
        problem = f"is not of a kind that is taken ({', '.join(_STARTS)})"
    elif start.startswith((b"MZ\x90", b"\x7fELF")) or not (
        start.startswith(_STARTS[kind]) or (kind == "pdf" and b"%PDF-" in start)
    ):
        problem = f"is not really a {kind.upper()} file"
    if problem:
        raise Refused(f"{name} {problem}.", field=field)


def store_document(
    actor: Actor, file: "File[bytes]", *, max_bytes: int = MAX_DOCUMENT_BYTES, field: str = "file"
) -> Upload:
    """Call this before taking an auction's lock: storage may be slow."""
    check_document(file, max_bytes=max_bytes, field=field)
    return store(actor, file)


def store(actor: Actor, file: "File[bytes]") -> Upload:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return Upload.unscoped.create(
        tenant=actor.tenant,
        name="".join(filter(str.isprintable, PurePath(file.name or "file").name))[-200:],
        size=file.size,
        sha256=digest.hexdigest(),
        path=default_storage.save(f"{actor.tenant.pk}/{uuid.uuid4().hex}", file),
        at=now(),
    )


def content_of(upload: Upload) -> bytes:
    with default_storage.open(upload.path) as file:
        return bytes(file.read())


def serve(upload: Upload) -> FileResponse:
    response = FileResponse(default_storage.open(upload.path), as_attachment=True, filename=upload.name)
    response.block_size = 256 * 1024
    return response
