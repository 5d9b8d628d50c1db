"""Opening a zip that may lie about its sizes."""

import io
import zipfile
import zlib

MAX_MEMBERS = 2_000
DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError, OverflowError)


class Oversized(Exception):
    """Its message completes "The zip …"."""


def open_zip(content: bytes, max_unpacked: int) -> zipfile.ZipFile:
    # Counted in the bytes, as listing a million members would itself fill the memory.
    if content.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise Oversized(f"holds more than the limit of {MAX_MEMBERS:,} files")
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > max_unpacked:
        raise Oversized(f"unpacks to more than the limit of {max_unpacked >> 20} MB")
    return archive


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these can be unpacked up to a given size and no further.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Oversized("does not use the standard zip compression method (Deflate)")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
