"""From a table to typed records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from scenarios.core.errors import Fault
from scenarios.core.records import Record
from scenarios.tables.columns import columns_of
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


def read_records(source: Source, table: str, record: type[R], *, required: bool = True) -> RecordTable[R]:
    """One record for each row. Faults go to the source."""
    read = read_rows(source, table, columns_of(record), required=required)
    records, numbers, rejected = [], [], []
    for row in read.rows:
        if "ship_class" in row.values:
            written = row.values["ship_class"]
            row.values["ship_class"] = source.class_names.get(fold(written), written)
        made = _validate(source, read, row, record)
        if made is None or row.unread:
            rejected.append(row)
        else:
            records.append(made)
            numbers.append(row.number)
    names = {column.field: column.name for column in columns_of(record)}
    headings = {
        f"{names[key]}_{cargo}" if cargo else names[key]: text for (key, cargo), text in read.headings.items()
    }
    headings |= {key: text for (key, cargo), text in read.headings.items() if not cargo}
    complete = read.whole and not rejected
    return RecordTable(
        read.file, tuple(records), tuple(numbers), complete, tuple(rejected), headings, read.whole
    )


def _validate(source: Source, read: Rows, row: Row, record: type[R]) -> R | None:
    try:
        return record.model_validate(row.values)
    except ValidationError as error:
        fields = {info.alias: name for name, info in record.model_fields.items()}
        for detail in error.errors():
            first, cargo = (*map(str, detail["loc"]), "", "")[:2]
            name = fields.get(first, first)
            heading = read.headings.get((name, cargo)) or read.headings.get((name, None))
            # An unread cell and a missing column have been reported already.
            if detail["type"] != "missing" or (heading and name not in row.unread):
                source.faults.append(
                    Fault(*explain(detail, name in row.in_percent), read.file, row.number, heading)
                )
        return None
