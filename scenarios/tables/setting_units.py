"""The units of settings: in a key, or in the `unit` column of a sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from scenarios.tables.cells import CellReader
from scenarios.tables.keys import Key, assign, describe, flatten, join_key
from scenarios.tables.numbers import Unreadable
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted
from scenarios.tables.units import conversion, currency_in, essence, is_percent


def convert_settings(
    source: Source,
    file: str,
    values: dict[str, Any],
    units: Mapping[Key, str],
    record: type[BaseModel],
    reader: CellReader,
) -> Iterator[tuple[Key, str, str]]:
    """Bring `values` to our units, and yield the key, message and remedy of each that cannot be."""
    for key, value in list(flatten(values)) if units else ():
        unit, column = units.get(tuple(map(fold, key))), describe(record, key)
        if not unit or column is None or unit == column.unit or not column.unit or column.kind == "flag":
            continue
        factor = conversion(essence(unit, column.unit), column.unit)
        if factor is None:
            message = f"It is marked {quoted(unit)}, but must be in {column.unit}."
            yield (
                key,
                message,
                "There is no sure conversion. Convert the number, and change or remove the unit.",
            )
            continue
        reader.currencies.update(filter(None, [currency_in(unit)]))
        if factor == 1 and not is_percent(unit):
            continue
        try:
            number = reader.read(
                value, replace(column, kind="number", required=True), is_percent(unit), factor
            )
        except Unreadable as error:
            yield key, error.args[0], error.args[1]
        else:
            assign(values, key, number)
            source.note(
                f"{file}: {quoted(join_key(key))} was converted from {quoted(unit)}, to {number:,.10g}."
            )
