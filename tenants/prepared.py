"""Queries that every bid or bidder's page runs. Building one costs more than running it, so it is built once.

This leans on the ORM's internals. Use the ORM itself everywhere else.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.query import ModelIterable, get_related_populators

M = TypeVar("M", bound=models.Model)


class _Slot(models.Expression):
    """Stands in the SQL's parameters for an argument."""

    def __init__(self, place: int, field: "models.Field[Any, Any]") -> None:
        super().__init__(field)
        self.place = place

    def as_sql(self, *_: Any) -> Any:
        return "%s", [self]


def _refuse_unsupported(queryset: Any) -> None:
    query = queryset.query
    for what, is_used in {
        "values() or values_list()": queryset._iterable_class is not ModelIterable,
        "annotate()": query.annotation_select,
        "extra(select=...)": query.extra_select,
        "prefetch_related()": queryset._prefetch_related_lookups,
        "union(), intersection() or difference()": query.combinator,
        "using()": queryset._db,
    }.items():
        if is_used:
            raise TypeError(f"A prepared query cannot use {what}.")


class Prepared(Generic[M]):
    """`build` takes one argument for each of `fields`, and may use filters, ordering, slices, `only` and
    `select_related`. Whatever else would shape the results raises a `TypeError` on first use.
    This follows Django's `ModelIterable`; a test holds it to the same results.
    """

    def __init__(
        self, build: Callable[..., models.QuerySet[M]], *fields: type["models.Field[Any, Any]"]
    ) -> None:
        self._build, self._fields = build, [field() for field in fields]

    @cached_property
    def _plan(self) -> tuple[Any, ...]:
        queryset = self._build(*(_Slot(*each) for each in enumerate(self._fields)))
        _refuse_unsupported(queryset)
        query = queryset.query
        compiler: Any = query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        names = [columns[place].target.attname for place in compiler.klass_info["select_fields"]]
        related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
        return query.model, sql, parameters, compiler.get_converters(columns), names, related

    def __call__(self, *arguments: object) -> list[M]:
        model, sql, parameters, converters, names, related = self._plan
        connection = connections[DEFAULT_DB_ALIAS]
        found = []
        for row in map(list, self._rows(connection, sql, parameters, arguments)):
            for place, (functions, column) in converters.items():
                for convert in functions:
                    row[place] = convert(row[place], column, connection)
            found.append(model.from_db(DEFAULT_DB_ALIAS, names, row[: len(names)]))
            for populator in related:
                populator.populate(row, found[-1])
        return found

    def first(self, *arguments: object) -> M | None:
        return next(iter(self(*arguments)), None)

    def count(self, *arguments: object) -> int:
        _, sql, parameters, *_ = self._plan
        counting = f"SELECT COUNT(*) FROM ({sql}) AS found"
        return int(self._rows(connections[DEFAULT_DB_ALIAS], counting, parameters, arguments)[0][0])

    def _rows(self, connection: Any, sql: str, parameters: Any, arguments: tuple[object, ...]) -> Any:
        values = [
            f.get_db_prep_value(value, connection) for f, value in zip(self._fields, arguments, strict=True)
        ]
        with connection.cursor() as cursor:
            cursor.execute(sql, [values[p.place] if isinstance(p, _Slot) else p for p in parameters])
            return cursor.fetchall()
