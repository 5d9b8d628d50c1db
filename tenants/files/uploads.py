"""Private files: checked, hashed, and served only as downloads, by a view that checks access."""

import hashlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import PurePath

from django.core.files import File
from django.db import DatabaseError
from django.db.models import ManyToOneRel
from django.http import FileResponse

from formats.reading.limits import MEGABYTE
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.files import storage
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
_watching: ContextVar[tuple[list[uuid.UUID], ...]] = ContextVar("watching", default=())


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
        problem = f"is not one of the accepted file types ({', '.join(_STARTS)})"
    elif start.startswith((b"MZ\x90", b"\x7fELF")) or not (
        start.startswith(_STARTS[kind]) or (kind == "pdf" and b"%PDF-" in start)
    ):
        problem = f"is not a valid {kind.upper()} file"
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
    path = storage.write(f"{actor.tenant.pk}/{uuid.uuid4().hex}", file)
    try:
        upload = Upload.insert(
            tenant=actor.tenant,
            name="".join(filter(str.isprintable, PurePath(file.name or "file").name))[-200:],
            size=file.size,
            sha256=digest.hexdigest(),
            path=path,
            at=now(),
        )
    except Exception:
        _delete_file(path)
        raise
    for stored in _watching.get():
        stored.append(upload.pk)
    return upload


@contextmanager
def discarded_on_failure(*, unless: type[Exception] | tuple[()] = ()) -> Iterator[None]:
    """Files are stored before the transaction that uses them, so its rollback does not remove them."""
    stored: list[uuid.UUID] = []
    token = _watching.set((*_watching.get(), stored))
    try:
        yield
    except Exception as error:
        if stored and not isinstance(error, unless):
            # If the database is what failed, its error is the one to report.
            with suppress(DatabaseError):
                for upload in Upload.unscoped.filter(pk__in=stored):
                    if not _is_in_use(upload):
                        discard(upload)
        raise
    finally:
        _watching.reset(token)


def discard(upload: Upload) -> None:
    upload.delete()
    storage.outside_transaction(lambda: _delete_file(upload.path))


def _delete_file(path: str) -> None:
    # The fault is logged, and a file that no row names is never served.
    with suppress(storage.StorageFault):
        storage.delete(path)


def _is_in_use(upload: Upload) -> bool:
    links = [link for link in Upload._meta.get_fields(include_hidden=True) if isinstance(link, ManyToOneRel)]
    return any(link.field.model._base_manager.filter(**{link.field.name: upload}).exists() for link in links)


def content_of(upload: Upload) -> bytes:
    return storage.read(upload.path, size=upload.size)


def serve(upload: Upload) -> FileResponse:
    file = storage.opened(upload.path, size=upload.size)
    response = FileResponse(file, as_attachment=True, filename=upload.name)
    response.block_size = 256 * 1024
    return response
