"""Nested settings as dotted keys, such as `market.status` or `charter_levels.1.price`. Lists count from 1."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from scenarios.core.errors import suggest
from scenarios.tables.cells import CellReader
from scenarios.tables.columns import Column, annotation_of, bare_type, columns_of, kind_of
from scenarios.tables.explain import explain
from scenarios.tables.numbers import Unreadable
from scenarios.tables.spelling import fold, quoted, tidy

Key = tuple[str, ...]
M = TypeVar("M", bound=BaseModel)


def split_key(text: str) -> Key:
    """A part that has a dot of its own stands in quotation marks."""
    return tuple(part.strip().strip('"') for part in re.findall(r' *"[^"]*" *|[^.]+', text))


def join_key(key: Key) -> str:
    return ".".join(f'"{part}"' if "." in part else part for part in key)


def flatten(value: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from flatten(inner, (*key, str(name)))
    elif isinstance(value, list | tuple):
        for place, inner in enumerate(value, 1):
            yield from flatten(inner, (*key, str(place)))
    else:
        yield key, value


def assign(nested: dict[str, Any], key: Key, value: Any) -> None:
    """Set one key in any spelling. A list on the way becomes a section keyed 1, 2, …."""
    for depth, part in enumerate(key, 1):
        name = next((name for name in nested if fold(str(name)) == fold(part)), part)
        if depth == len(key):
            nested[name] = value
            return
        inner = nested.get(name)
        if isinstance(inner, list | tuple):
            inner = {str(place): item for place, item in enumerate(inner, 1)}
        nested[name] = inner if isinstance(inner, dict) else {}
        nested = nested[name]


def _is_record(kind: Any) -> bool:
    return isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, BaseModel)


def _item_type(kind: Any, place: int) -> Any:
    arguments = [argument for argument in get_args(kind) if argument is not ...]
    return arguments[min(place, len(arguments) - 1)] if arguments else Any


def describe(record: type[BaseModel], key: Key) -> Column | None:
    """The innermost field on the way to `key`, which gives its unit and note."""
    kind: Any = record
    column = None
    for part in key:
        kind = bare_type(kind)[0]
        if _is_record(kind):
            column = next((column for column in columns_of(kind) if fold(column.name) == fold(part)), None)
            kind = kind.model_fields[column.field].annotation if column else Any
        else:
            kind = _item_type(kind, 1)
    return column


@dataclass
class Conformer(Generic[M]):
    """Makes a record of nested values. `problems` gets the key, message and remedy of each fault."""

    record: type[M]
    reader: CellReader
    problems: list[tuple[Key, str, str]] = field(default_factory=list)

    def make(self, values: Mapping[str, Any]) -> M | None:
        conformed = self._conform(values, self.record, (), Column("", "", "text"))
        reported = {key for key, _, _ in self.problems}
        try:
            made = self.record.model_validate(conformed)
        except ValidationError as error:
            for detail in error.errors():
                key = tuple(str(p + 1) if isinstance(p, int) and p < 1000 else str(p) for p in detail["loc"])
                if key not in reported:
                    self.problems.append((key, *explain(detail)))
            return None
        return None if self.problems else made

    def _conform(self, value: Any, annotation: Any, key: Key, column: Column) -> Any:
        kind = bare_type(annotation)[0]
        if isinstance(value, Mapping) and _is_record(kind):
            return self._section(value, kind, key)
        if isinstance(value, Mapping) and get_origin(kind) is dict:
            inner = get_args(kind)[1]
            return {
                name: self._conform(item, inner, (*key, str(name)), column) for name, item in value.items()
            }
        if get_origin(kind) in (tuple, list):
            if isinstance(value, Mapping) and set(value) == {str(place + 1) for place in range(len(value))}:
                value = [value[str(place + 1)] for place in range(len(value))]
            if isinstance(value, list | tuple):
                return [
                    self._conform(item, _item_type(kind, place), (*key, str(place + 1)), column)
                    for place, item in enumerate(value)
                ]
        if kind not in (int, float, bool) or value is None or isinstance(value, Mapping | list | tuple):
            return value
        try:
            cell = tidy(value) if type(value) is str else value
            return self.reader.read(cell, replace(column, kind=kind_of(annotation), required=True))
        except Unreadable as error:
            self.problems.append((key, error.args[0], error.args[1]))
            return value

    def _section(self, values: Mapping[str, Any], record: type[BaseModel], key: Key) -> dict[str, Any]:
        own = [replace(c, name=c.field) if c.per_cargo else c for c in columns_of(record)]
        columns = {fold(name): column for column in own for name in (column.field, column.name)}
        section: dict[str, Any] = {}
        for name, value in values.items():
            column = columns.get(fold(name))
            if column is None:
                self.problems.append(((*key, name), "There is no such key.", self._remedy(name, record)))
            elif column.name in section:
                self.problems.append(((*key, name), f"It repeats {quoted(column.name)}.", "Keep one."))
            else:
                annotation = annotation_of(record.model_fields[column.field])
                section[column.name] = self._conform(value, annotation, (*key, column.name), column)
        return section

    def _remedy(self, name: str, record: type[BaseModel]) -> str:
        if record is not self.record and name in self.record.model_fields:
            return "It belongs at the top, above the first [section]."
        for section, info in record.model_fields.items():
            inner = bare_type(info.annotation)[0]
            if _is_record(inner) and name in inner.model_fields:
                return f"Did you mean '{section}.{name}'?"
        return suggest(name[:100], [column.name for column in columns_of(record)])
