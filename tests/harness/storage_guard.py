"""Notes each use of the storage inside a transaction, through `tenants.files.storage` or around it."""

import traceback
from functools import cache, wraps

from django.core.files.storage import FileSystemStorage

from tenants.files import storage

uses_under_lock = []


@cache
def watch_storage():
    storage._limited = _watched(storage._limited)
    for name in ("open", "save", "delete", "exists", "size", "listdir"):
        setattr(FileSystemStorage, name, _watched(getattr(FileSystemStorage, name)))


def _watched(function):
    @wraps(function)
    def watched(*arguments, **options):
        if storage.in_transaction():
            frames = [frame for frame in traceback.extract_stack() if "site-packages" not in frame.filename]
            uses_under_lock.append("".join(traceback.format_list(frames[-12:])))
        return function(*arguments, **options)

    return watched
