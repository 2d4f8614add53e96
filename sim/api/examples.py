"""Writing a bundled example for the user to edit, with the unit and meaning of every column."""

import tomllib
from collections.abc import Iterator, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from scenarios.case.load import is_deployment, load_case
from scenarios.core.bundled import EXAMPLES, example_names
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.files import refuse_to_overwrite, write_text
from scenarios.deployment import schema as deployment
from scenarios.features.catalogue import TABLES, Settings, multiplier_names
from scenarios.futures.tree_file import NODE_COLUMNS, tree_columns
from scenarios.tables.columns import SPREAD, Column, columns_of
from scenarios.tables.headings import ColumnMapping, Vocabulary
from scenarios.tables.keys import describe, flatten, join_key
from scenarios.tables.records import table_columns
from scenarios.tables.source import open_source
from sim.output.spreadsheets import write_workbook

_GUIDE = "README.md"
_ABOUT = "The figures are synthetic: replace them with your own. An empty cell takes the default."


def write_example(destination: str | Path, example: str = "liner", *, overwrite: bool = False) -> list[Path]:
    """Write a folder, or one workbook if the name ends in .xlsx. Returns the files."""
    if example not in example_names():
        raise InputError(Fault(f"There is no example '{example}'.", suggest(example, example_names())))
    destination, template = Path(destination), _Template(example)
    if destination.suffix.lower() == ".xlsx":
        refuse_to_overwrite(destination, overwrite)
        write_workbook(destination, template.sheets(), template.pop_ups(), units_row=list(template.frames))
        return [destination]
    if destination.is_file() or destination.suffix.lower() in (".xls", ".ods", ".csv", ".toml"):
        remedy = "Name a folder, or a workbook that ends in .xlsx."
        raise InputError(Fault("An example cannot be written to this.", remedy, str(destination)))
    texts = {file.name: file.read_text("utf-8") for file in template.files} | {_GUIDE: template.guide()}
    for name in texts:
        refuse_to_overwrite(destination / name, overwrite)
    for name, text in texts.items():
        write_text(destination / name, text)
    return [destination / name for name in texts]


class _Template:
    def __init__(self, example: str) -> None:
        folder = EXAMPLES / example
        self.files = [folder / "case.toml", *sorted(folder.glob("*.csv"))]
        self.values = tomllib.loads(self.files[0].read_text("utf-8"))
        deploys = is_deployment(source := open_source(folder))
        self.settings: type[BaseModel] = deployment.Prices if deploys else Settings
        records: Mapping[str, type[BaseModel]] = deployment.TABLES if deploys else TABLES
        self.columns = {table: list(columns_of(record)) for table, record in records.items()}
        self.frames = {table: _read(folder / f"{table}.csv") for table in self.columns}
        # An owner with no trades would be lost among the columns for sailing.
        self.is_plain = not deploys and self.frames["trades"].empty
        if self.is_plain:
            self.frames = {table: frame for table, frame in self.frames.items() if not frame.empty}
        remarks = takewhile(lambda line: line.startswith("#"), self.files[0].read_text("utf-8").splitlines())
        self.about = " ".join([_ABOUT, *(line.lstrip("# ") for line in remarks if line.strip("# "))])
        self.known = dict(self.columns)
        if not self.frames.get("trends", pd.DataFrame()).empty:
            self.known["trends"] = table_columns(
                source, TABLES["trends"], multiplier_names(load_case(folder))
            )
        if (folder / "tree.csv").is_file():
            self.frames["tree"] = _read(folder / "tree.csv")
            self.known["tree"] = tree_columns(load_case(folder))
            self.columns["tree"] = list(NODE_COLUMNS)

    def sheets(self) -> dict[str, pd.DataFrame]:
        tables = {table: self._with_units(table) for table in self.frames}
        notes = [(table, *_entry(column)) for table, columns in self.columns.items() for column in columns]
        if self.is_plain:
            notes += [("case", key[0], *key[2:]) for key in self._settings() if key[1] is None]
        notes.insert(0, ("", "", "", "", self.about))
        keys = [key for key in self._settings() if key[1] is not None or not self.is_plain]
        return {
            "case": pd.DataFrame(keys, columns=["key", "value", "unit", "default", "meaning"]),
            **tables,
            "notes": pd.DataFrame(notes, columns=["sheet", "column", "unit", "default", "meaning"]),
        }

    def pop_ups(self) -> dict[str, dict[str, str]]:
        return {
            table: {name: f"{c.note}\nDefault: {_default(c)}" for name, c in self._headings(table).items()}
            for table in self.frames
        }

    def guide(self) -> str:
        keys = [(key, *rest) for key, _, *rest in self._settings()]
        parts = [f"# The files of this case\n\n{self.about}", _markdown("case.toml", "key", keys)]
        parts += [_markdown(f"{t}.csv", "column", list(map(_entry, cs))) for t, cs in self.columns.items()]
        return "\n\n".join(parts) + "\n"

    def _headings(self, table: str) -> dict[str, Column]:
        """The example's own columns, and then the others, for the user to fill."""
        vocabulary = Vocabulary(self.known[table], ColumnMapping())
        used = {
            name: found.column for name in self.frames[table] if (found := vocabulary.recognise(str(name)))
        }
        spare = () if self.is_plain else self.columns[table]
        others = {column.name: column for column in spare if not column.per_cargo and column.field != SPREAD}
        return {str(name): column for name, column in (used | others).items()}

    def _with_units(self, table: str) -> pd.DataFrame:
        headings = self._headings(table)
        rows = self.frames[table].reindex(columns=list(headings)).to_numpy(dtype=object).tolist()
        return pd.DataFrame(
            [[column.unit or None for column in headings.values()], *rows], columns=list(headings)
        )

    def _settings(self) -> Iterator[tuple[str, Any, str, str, str]]:
        given = dict(flatten(self.values))
        others = (key for key in _plain_keys(self.settings) if (*key, "1") not in given)
        for key, value in (dict.fromkeys(others) | given).items():
            column = describe(self.settings, key) or Column("", "", "text")
            yield join_key(key), value, *_entry(column)[1:]


def _read(file: Path) -> pd.DataFrame:
    if not file.is_file():
        return pd.DataFrame()
    return pd.read_csv(file, keep_default_na=False, na_values=[""])


def _plain_keys(record: type[BaseModel], above: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    for column in columns_of(record):
        if isinstance(column.default, BaseModel):
            yield from _plain_keys(type(column.default), (*above, column.name))
        elif column.note and column.default != {}:
            yield (*above, column.name)


def _default(column: Column) -> str:
    if column.required:
        return f"required with {column.needed_with}" if column.needed_with else "required"
    if isinstance(column.default, bool):
        return "yes" if column.default else "no"
    return f"{column.default:g}" if isinstance(column.default, int | float) else str(column.default or "none")


def _entry(column: Column) -> tuple[str, str, str, str]:
    name = f"{column.name}_<cargo>" if column.per_cargo else column.name
    name = "<multiplier>" if column.field == SPREAD else name
    return name, column.unit, _default(column), column.note


def _markdown(file: str, noun: str, entries: list[tuple[Any, ...]]) -> str:
    rows = [(noun, "unit", "default", "meaning"), ("---",) * 4, *((f"`{e[0]}`", *e[1:]) for e in entries)]
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([f"## {file}", "", *lines])
