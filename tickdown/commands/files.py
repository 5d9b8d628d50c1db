from pathlib import Path

from formats.errors import Unreadable


def read_limited(path: Path, max_bytes: int) -> bytes:
    """At most one byte past the limit: enough for the reader to refuse it, however large it is."""
    try:
        with path.open("rb") as file:
            return file.read(max_bytes + 1)
    except OSError as error:
        raise Unreadable(f"The file cannot be read: {error.strerror}.") from None
