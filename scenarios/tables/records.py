"""From a table to typed records."""

import csv
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from scenarios.errors import Fault
from scenarios.records import Record
from scenarios.tables.source import Source

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class Table(Generic[R]):
    """The sound rows of a table. It is `complete` if it was read and no row had to be left out."""

    file: str
    records: tuple[R, ...] = ()
    rows: tuple[int, ...] = ()
    complete: bool = True

    def fault(self, index: int, column: str | None, message: str, remedy: str = "") -> Fault:
        """A fault in `records[index]`."""
        return Fault(message, remedy, self.file, self.rows[index], column)


def read_records(source: Source, table: str, record: type[R], *, required: bool = True) -> Table[R]:
    """One record for each row. Faults go to the source."""
    file = source.path / f"{table}.csv"
    if not source.has(table):
        if required:
            source.faults.append(Fault("This file is missing.", "", str(file)))
        return Table(str(file), complete=not required)
    records, rows, before = [], [], len(source.faults)
    families = [name.removeprefix("cargo_") for name in record.model_fields if name.startswith("cargo_")]
    for row, cells in enumerate(csv.DictReader(file.read_text().splitlines()), 2):
        values: dict[str, Any] = {}
        for column, cell in cells.items():
            family = next((name for name in families if column.startswith(f"{name}_")), None)
            if cell and family:
                values.setdefault(f"cargo_{family}", {})[column[len(family) + 1 :]] = cell
            elif cell:
                values[column] = cell.split("|") if column == "classes" else cell
        try:
            records.append(record.model_validate(values))
            rows.append(row)
        except ValidationError as error:
            source.faults += [Fault(e["msg"], "", str(file), row, str(e["loc"])) for e in error.errors()]
    return Table(str(file), tuple(records), tuple(rows), len(source.faults) == before)
