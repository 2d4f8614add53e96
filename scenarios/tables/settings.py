"""Settings: a TOML file, or a sheet of keys and values."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.core.errors import Fault, InputError
from scenarios.core.limits import MAX_SETTINGS_BYTES
from scenarios.tables.cells import CellReader, text_of
from scenarios.tables.decoding import read_bytes
from scenarios.tables.grid import cell_at
from scenarios.tables.headings import ColumnMapping
from scenarios.tables.keys import Conformer, Key, assign, flatten, join_key, split_key
from scenarios.tables.numbers import Notation
from scenarios.tables.records import R
from scenarios.tables.rows import report_reading
from scenarios.tables.setting_units import convert_settings
from scenarios.tables.source import FileSource, FolderSource, Source
from scenarios.tables.spelling import fold, quoted, tidy
from scenarios.tables.units import bare_name, split_heading

SETTINGS_SHEET = "case"
_DEEPEST = 20
_TOML_ADVICE = 'Write key = value, with numbers like 1200.5 and anything else in quotation marks, like "8%".'


@dataclass(frozen=True)
class Document:
    """Nested values as they were written, and the row and any unit of each folded key."""

    file: str
    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[Key, int] = field(default_factory=dict)
    decimal_mark: str | None = "."
    units: dict[Key, str] = field(default_factory=dict)

    def fault(self, key: Key, message: str, remedy: str = "") -> Fault:
        folded = tuple(map(fold, key))
        row = next((self.rows[folded[:n]] for n in range(len(key), 0, -1) if folded[:n] in self.rows), None)
        row = row or next(
            (row for inner, row in self.rows.items() if key and inner[: len(key)] == folded), None
        )
        return Fault(f"{quoted(join_key(key))}: {message}" if key else message, remedy, self.file, row)


def read_toml(path: str | Path, record: type[R]) -> R:
    """A TOML file by itself."""
    source = FileSource(Path(path))
    settings = make_settings(source, _from_toml(source, source.path), record)
    source.raise_faults()
    assert settings is not None
    return settings


def read_document(source: Source) -> Document | None:
    """The settings as written, less the blocks that say how to read the tables, which the source keeps.

    Read it before the tables: it may map their columns.
    """
    with source.collecting():
        files = source.files([".toml"]) if isinstance(source, FolderSource) else []
        if toml := next((file for file in files if fold(file.stem) == SETTINGS_SHEET), None):
            document = _from_toml(source, toml)
        elif source.has(SETTINGS_SHEET):
            document = _from_sheet(source)
        else:
            is_folder = isinstance(source, FolderSource)
            file = str(source.path / "case.toml") if is_folder else source.label(SETTINGS_SHEET)
            raise InputError(
                Fault("The settings are missing.", "`fleethorizon init` writes an example.", file)
            )
        _take_mappings(source, document)
        return document
    return None


def make_settings(source: Source, document: Document, record: type[R]) -> R | None:
    notation = Notation.of((value for _, value in flatten(document.values)), document.decimal_mark)
    conformer = Conformer(record, CellReader(notation))
    conformer.problems += convert_settings(
        source, document.file, document.values, document.units, record, conformer.reader
    )
    settings = conformer.make(document.values)
    source.faults += [document.fault(*problem) for problem in conformer.problems]
    report_reading(source, conformer.reader, document.file)
    return settings


def _from_toml(source: Source, path: Path) -> Document:
    text = source.decoder.decode(read_bytes(path, MAX_SETTINGS_BYTES), str(path))
    lines = [
        "" if line.startswith("```") else line for line in re.split(r"\r\n?|\n", text.replace("\xa0", " "))
    ]
    try:
        if any(line.partition("=")[0].count(".") > 50 * _DEEPEST for line in lines):
            raise RecursionError
        values = _toml_values(source, str(path), lines)
        if any(len(key) > _DEEPEST for key, _ in flatten(values)):
            raise RecursionError
    except RecursionError:
        raise InputError(Fault("The settings are nested too deeply.", _TOML_ADVICE, str(path))) from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        row = int(place[1]) if place else len(lines)
        message = f"{quoted(lines[row - 1])} is not valid TOML: {tidy(str(error)).partition(' (at')[0]}."
        remedy = "Merge the two sections of that name." if "twice" in str(error) else _TOML_ADVICE
        raise InputError(Fault(message, remedy, str(path), row)) from None
    return Document(str(path), values, _toml_rows(lines))


def _toml_values(source: Source, file: str, lines: list[str]) -> dict[str, Any]:
    """`[market.effects]` may come twice, since what `fit` writes is appended to a case's settings."""
    starts = [row for row, line in enumerate(lines) if re.match(r"\s*\[market\.effects\]", line)]
    if len(starts) != 2:
        return tomllib.loads("\n".join(lines))
    values = tomllib.loads("\n".join([*lines[: starts[1]], '["more effects"]', *lines[starts[1] + 1 :]]))
    effects = values["market"]["effects"]
    for name, ends in values.pop("more effects").items():
        if effects.setdefault(name, ends) != ends:
            source.note(
                f"{file}: The effect {quoted(name)} is set twice, and the first one counts. "
                f"Delete it to use the one below row {starts[1] + 1}."
            )
    return values


def _toml_rows(lines: list[str]) -> dict[Key, int]:
    rows: dict[Key, int] = {}
    entries: dict[Key, int] = {}
    section: Key = ()
    for row, line in enumerate(lines, 1):
        if header := re.match(r"\s*\[(\[?)([^\]]+)\]", line):
            section = tuple(map(fold, split_key(header[2])))
            if header[1]:
                entries[section] = entries.get(section, 0) + 1
                section = (*section, str(entries[section]))
            rows.setdefault(section, row)
        elif "=" in line:
            rows.setdefault((*section, *map(fold, split_key(line.partition("=")[0]))), row)
    return rows


def _from_sheet(source: Source) -> Document:
    grid = source.grid(SETTINGS_SHEET, ("key", "value"))
    top, found = grid.find_headings(("key", "value"))
    headings = [fold(str(cell)) for cell in grid.rows[top][1]] if found else []
    if not {"key", "value"} <= set(headings):
        raise InputError(
            Fault("The headings 'key' and 'value' are missing.", "Put them above the settings.", grid.file)
        )
    document = Document(grid.file, decimal_mark="." if grid.separator == "," else None)
    for row, cells in grid.rows[top + 1 :]:
        name, value = ((cells + [""] * len(headings))[headings.index(part)] for part in ("key", "value"))
        # A dotted key may hold a name of the user's, brackets and all.
        name, unit = (text_of(name), "") if "." in bare_name(text_of(name)) else split_heading(text_of(name))
        unit = unit or (text_of(cell_at(cells, headings.index("unit"))) if "unit" in headings else "")
        key = split_key(name)[:_DEEPEST]
        folded = tuple(map(fold, key))
        if value == "":
            continue
        if not key or len(cells) > len(headings):
            source.faults.append(Fault("This is not one key and one value.", "", grid.file, row))
        elif folded in document.rows:
            message = f"{quoted(name)} is set twice, first in row {document.rows[folded]}."
            source.faults.append(Fault(message, "Keep one.", grid.file, row))
        else:
            document.rows[folded], document.units[folded] = row, unit
            assign(document.values, key, value)
        if len(document.rows) > MAX_SETTINGS_BYTES / 50:
            raise InputError(Fault("The settings are over the limit of 2,000 keys.", "", grid.file))
    for notice in grid.hidden(document.rows.values(), ()):
        source.note(notice)
    return document


def _take_mappings(source: Source, document: Document) -> None:
    blocks = {fold(name): name for name in document.values}
    headings: dict[str, dict[str, str]] = {}
    ignored: dict[str, list[str]] = {}
    for key, value in flatten(document.values.pop(blocks.get("columns", ""), {})):
        if len(key) >= 2 and fold(key[1]) == "ignore":
            ignored.setdefault(fold(key[0]), []).append(tidy(text_of(value)))
        elif len(key) == 2:
            headings.setdefault(fold(key[0]), {})[key[1]] = tidy(text_of(value))
        else:
            remedy = 'Write, for example, built = "Year of build" under [columns.fleet].'
            source.faults.append(document.fault(("columns", *key), "This maps no column.", remedy))
    for table in headings | ignored:
        source.mappings[table] = ColumnMapping(headings.get(table, {}), tuple(ignored.get(table, ())))
        if not source.has(table):
            source.faults.append(document.fault(("columns", table), "There is no such table."))
    for key, value in flatten(document.values.pop(blocks.get("classnames", ""), {})):
        source.class_names[fold(".".join(key))] = tidy(text_of(value))
