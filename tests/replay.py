"""Set-up that a process has already run is replayed, not run again.

A `@replayed` step goes through the real services the first time, and what it did is kept. Given the same
arguments, at the same time, after the same writes to the database, it has the same effects, so later tests
get only those: its SQL, its stored files, the time it moved to, the suppliers it added, and its result.
"""

import hashlib
import io
import pickle
import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import wraps
from pathlib import Path

from django.conf import settings
from django.db import connection, models
from django.utils import timezone

from tenants.actors import Actor
from tenants.signing import vault

_MOST_KEPT = 400
# So that rows written again get the ids that they got the first time.
_RESTART_IDS = {
    "sqlite": "DELETE FROM sqlite_sequence",
    "postgresql": "SELECT setval(oid, 1, false) FROM pg_class "
    "WHERE relkind = 'S' AND relname !~ '^(django|auth)_'",
}


@dataclass
class _Effects:
    statements: list
    files: dict
    time: datetime
    objects: bytes


_kept = {}
_journal = None


class _Journal:
    """Every write of one test, and a digest that stands for the database's state."""

    def __init__(self, traveller, is_patched):
        self.traveller, self.is_patched = traveller, is_patched
        self.statements, self.digest, self.is_whole = [], hashlib.sha256(), True

    def __call__(self, execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        if many or sql.startswith("ROLLBACK"):
            self.is_whole = False
        elif self.is_whole and not sql.startswith(("SELECT", "SAVEPOINT", "RELEASE")):
            is_bound = context["connection"].vendor == "postgresql"
            self.note([(context["cursor"].query.decode(), None) if is_bound else (sql, parameters)])
        return result

    def note(self, statements):
        self.statements += statements
        for statement in statements:
            self.digest.update(repr(statement).encode())

    def record(self, step, shared):
        first, files, suppliers = len(self.statements), _stored_files(), set(shared[0].suppliers)
        result = step()
        added = {key: actor for key, actor in shared[0].suppliers.items() if key not in suppliers}
        pickler = pickle.Pickler(objects := io.BytesIO())
        places = {id(value): place for place, value in enumerate(shared)}
        pickler.persistent_id = lambda value: places.get(id(value))
        pickler.dump((result, added))
        new_files = {path: path.read_bytes() for path in _stored_files() - files}
        return result, _Effects(self.statements[first:], new_files, timezone.now(), objects.getvalue())

    def replay(self, effects, shared):
        with connection.cursor() as cursor:
            for statement in effects.statements:
                cursor.cursor.execute(*statement)
        self.note(effects.statements)
        for path, content in effects.files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(mode=0o600)
            path.write_bytes(content)
            if path.parent.name == vault.FOLDER:
                vault.load(path.name)
        if effects.time != timezone.now():
            self.traveller.move_to(effects.time)
        unpickler = pickle.Unpickler(io.BytesIO(effects.objects))
        unpickler.persistent_load = shared.__getitem__
        result, added = unpickler.load()
        shared[0].suppliers.update(added)
        return result


@contextmanager
def replaying(traveller, is_patched):
    """For a test that starts on empty tables, is rolled back, and whose clock stands still."""
    global _journal
    shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
    with connection.cursor() as cursor:
        cursor.execute(_RESTART_IDS[connection.vendor])
    _journal = _Journal(traveller, is_patched)
    try:
        with connection.execute_wrapper(_journal):
            yield
    finally:
        _journal = None


def replayed(function):
    """Its first argument is a `Programme`, or has one. It must change none of its arguments."""

    @wraps(function)
    def step(owner, *arguments, **options):
        journal, shared = _journal, (getattr(owner, "programme", owner), owner)

        def run():
            return function(owner, *arguments, **options)

        if journal is None or not journal.is_whole or journal.is_patched():
            return run()
        try:
            key = (function, journal.digest.digest(), timezone.now(), _spelt([owner, arguments, options]))
        except _Opaque:
            return run()
        if effects := _kept.pop(key, None):
            result = journal.replay(effects, shared)
        else:
            result, effects = journal.record(run, shared)
        if journal.is_whole:
            _kept[key] = effects
            if len(_kept) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
        return result

    return step


class _Opaque(Exception):
    """An argument that cannot be compared with another test's."""


def _spelt(value):
    if value is None or isinstance(value, str | int | float | Decimal | date | timedelta):
        return repr(value)
    if isinstance(value, dict):
        return "dict", _spelt(list(value.items()))
    if isinstance(value, list | tuple):
        return tuple(map(_spelt, value))
    if isinstance(value, models.Model):
        return type(value), repr([getattr(value, field.attname) for field in value._meta.concrete_fields])
    if isinstance(value, Actor):
        return _spelt([value.tenant, value.name, sorted(value.roles)])
    if type(value).__module__.startswith("tests."):
        return type(value), _spelt({name: each for name, each in vars(value).items() if name != "traveller"})
    raise _Opaque


def _stored_files():
    return {path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()}
