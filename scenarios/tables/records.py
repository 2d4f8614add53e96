"""From a table to typed records."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from scenarios.core.errors import Fault, Loss
from scenarios.core.records import Record
from scenarios.tables.columns import SPREAD, Column, columns_of, multiplier_column
from scenarios.tables.explain import explain
from scenarios.tables.rows import Row, Rows, read_rows
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class RecordTable(Generic[R]):
    """The sound rows of a table. It is `complete` if it was read and no row had to be left out.

    `rejected` keeps what could be read of the other rows, so that their names can still be checked.
    """

    file: str
    records: tuple[R, ...] = ()
    rows: tuple[int, ...] = ()
    complete: bool = True
    rejected: tuple[Row, ...] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    """The user's heading for each column that is there, under the column's name and under its field's."""
    whole: bool = True
    """Every row is among `records` or `rejected`."""

    def fault(self, index: int, column: str | None, message: str, remedy: str = "") -> Fault:
        """A fault in `records[index]`."""
        return self.fault_at(self.rows[index] if self.rows else None, column, message, remedy)

    def fault_at(self, row: int | None, column: str | None, message: str, remedy: str = "") -> Fault:
        return Fault(message, remedy, self.file, row, column and self.headings.get(column, column))

    def values(self, name: str) -> list[tuple[int | None, Any]]:
        """Each row's number and its value of one field, rejected rows too."""
        rows = self.rows or [None] * len(self.records)
        sound = [(row, getattr(record, name)) for row, record in zip(rows, self.records, strict=True)]
        others = [(row.number, row.values.get(name)) for row in self.rejected]
        return sorted((pair for pair in (*sound, *others) if pair[1] is not None), key=lambda p: p[0] or 0)


def read_records(
    source: Source,
    table: str,
    record: type[R],
    *,
    required: bool = True,
    multipliers: Sequence[str] = (),
    stand_ins: Mapping[str, Any] | None = None,
    without: Collection[str] = (),
) -> RecordTable[R]:
    """One record for each row. Faults go to the source. `multipliers` head the columns of a SPREAD field.

    A required field that has a stand-in may be empty, and is then assumed. Its column must be there, or
    figures under a heading of the user's own would be replaced.
    """
    stand_ins, is_spread = stand_ins or {}, SPREAD in record.model_fields
    columns = [column for column in table_columns(source, record, multipliers) if column.field not in without]
    read = read_rows(source, table, columns, required=required, strict=is_spread)
    to_fill = [column for column in columns if column.field not in stand_ins]
    records, numbers, rejected = [], [], []
    for row in read.rows:
        if "ship_class" in row.values:
            written = row.values["ship_class"]
            row.values["ship_class"] = source.class_names.get(fold(written), written)
        if is_spread:
            row.values[SPREAD] = {name: row.values.pop(name) for name in multipliers if name in row.values}
        lacking = list(_lacking(read, row, to_fill))
        source.faults += lacking
        assumed = {name: value for name, value in stand_ins.items() if name not in row.values}
        made = _validate(source, read, replace(row, values=row.values | assumed) if assumed else row, record)
        if made is None or row.unread or lacking:
            rejected.append(row)
        else:
            records.append(made.assuming(**assumed) if assumed else made)
            numbers.append(row.number)
    names = {column.field: column.name for column in columns}
    headings = {
        f"{names[key]}_{cargo}" if cargo else names[key]: text for (key, cargo), text in read.headings.items()
    }
    headings |= {key: text for (key, cargo), text in read.headings.items() if not cargo}
    complete = read.whole and not rejected
    return RecordTable(
        read.file, tuple(records), tuple(numbers), complete, tuple(rejected), headings, read.whole
    )


def read_forgiving(source: Source, table: str, record: type[R], optional: Collection[str]) -> RecordTable[R]:
    """Where only the `optional` columns keep a table from being read, they are set aside, with a notice."""
    faults, notices = len(source.faults), len(source.notices)
    read = read_records(source, table, record)
    found = source.faults[faults:]
    blamed = [
        [name for name in optional if (f.column or "?") == read.headings.get(name) or f"'{name}'" in f.remedy]
        for f in found
    ]
    if not found or not all(blamed):
        return read
    del source.faults[faults:], source.notices[notices:]
    first_faults = {
        name: fault for fault, names in zip(found[::-1], blamed[::-1], strict=True) for name in names
    }
    for fault in first_faults.values():
        source.note(Loss(f"{fault} As it is, the column has no effect."))
    return read_records(source, table, record, without=first_faults)


def table_columns(source: Source, record: type[Record], multipliers: Sequence[str] = ()) -> list[Column]:
    own = (
        replace(column, required=source.has(column.needed_with)) if column.needed_with else column
        for column in columns_of(record)
        if column.field != SPREAD
    )
    return [*own, *(map(multiplier_column, multipliers) if SPREAD in record.model_fields else ())]


def _lacking(read: Rows, row: Row, columns: Sequence[Column]) -> Iterator[Fault]:
    """An unread cell and a missing column have been reported already."""
    for column in (column for column in columns if column.required):
        forms = [column.field, *(other.field for other in columns if other.daily_for == column.field)]
        headings = [read.headings[form, None] for form in forms if (form, None) in read.headings]
        if headings and not any(form in row.values or form in row.unread for form in forms):
            yield Fault("A value is needed here.", "", read.file, row.number, headings[0])


def _validate(source: Source, read: Rows, row: Row, record: type[R]) -> R | None:
    try:
        return record.model_validate(row.values)
    except ValidationError as error:
        fields = {info.alias: name for name, info in record.model_fields.items()}
        for detail in (detail for detail in error.errors() if detail["type"] != "missing"):
            first, cargo = (*map(str, detail["loc"]), "", "")[:2]
            name = cargo if first == SPREAD else fields.get(first, first)
            heading = read.headings.get((name, cargo)) or read.headings.get((name, None))
            source.faults.append(
                Fault(*explain(detail, name in row.in_percent), read.file, row.number, heading)
            )
        return None
