"""The sheets of an Excel workbook."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from scenarios import limits
from scenarios.errors import Fault, InputError
from scenarios.tables.grid import Cell, Grid, refuse_large_table
from scenarios.tables.sheet_survey import SheetSurvey
from scenarios.tables.spelling import tidy

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_SAVE_AS_XLSX = "Open it in a spreadsheet program and save it as .xlsx, without a password."
_MOST_REPEATED_TEXT = 20 * limits.MAX_WORKBOOK_BYTES


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        if data.startswith(_OLD_OR_LOCKED):
            raise InputError(Fault("The workbook has a password or the old .xls form.", _SAVE_AS_XLSX, file))
        with _refusing_damage(file):
            self._parts = _unpack(data, file)
            self._part_of = _sheet_parts(self._parts)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        strings = self._parts.get("xl/sharedstrings.xml", b"")
        self._longest_text = max(map(len, strings.split(b"si>")))

    @property
    def sheets(self) -> list[str]:
        return list(self._part_of)

    def label(self, sheet: str) -> str:
        return f"{self.file}, sheet '{tidy(sheet)}'"

    def grid(self, sheet: str) -> Grid:
        file = self.label(sheet)
        with _refusing_damage(file):
            survey = SheetSurvey(self._parts[self._part_of[sheet]], file)
            if survey.cells * self._longest_text > _MOST_REPEATED_TEXT:
                raise InputError(
                    Fault("The sheet's text is over the limit.", "Shorten the longest cell.", file)
                )
            read = self._book.get_sheet_by_name(sheet)
            rows: list[list[Cell]] = [
                [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
                for cells in read.to_python(skip_empty_area=False)
            ]
            _mark_broken(rows, survey.broken, file)
            _fill_merged(rows, read.merged_cell_ranges or [])
        filled = [(row, cells) for row, cells in enumerate(rows, 1) if any(cell != "" for cell in cells)]
        return Grid(file, filled)


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Zip, XML and Rust each fail in their own ways, and a Rust panic is no Exception.
        raise InputError(
            Fault("This is not an .xlsx workbook, or it is damaged.", _SAVE_AS_XLSX, file)
        ) from None


def _unpack(data: bytes, file: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size + 1000 for member in members) > limits.MAX_WORKBOOK_BYTES:
            message = f"Unpacked, the workbook is over the limit of {limits.MAX_WORKBOOK_BYTES / 1e6:g} MB."
            raise InputError(Fault(message, "Copy the tables into a new workbook.", file))
        # A member that understates its size fails its checksum here.
        parts = {
            member.filename.lower(): archive.open(member).read(member.file_size + 1) for member in members
        }
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise ValueError("XML entities expand without bound")
    return parts


def _sheet_parts(parts: dict[str, bytes]) -> dict[str, str]:
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {
        link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: "xl/" + targets[link].lower().removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _mark_broken(rows: list[list[Cell]], broken: dict[tuple[int, int], str], file: str) -> None:
    if not broken:
        return
    height = max(len(rows), *(row + 1 for row, _ in broken))
    width = max(len(rows[0]) if rows else 0, *(column + 1 for _, column in broken))
    refuse_large_table(file, height, width)
    rows += [[] for _ in range(height - len(rows))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), error in broken.items():
        rows[row][column] = error


def _fill_merged(rows: list[list[Cell]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged over several rows holds for each of them."""
    for (top, column), (bottom, _) in ranges:
        for cells in rows[top + 1 : bottom + 1]:
            if column < len(cells):
                cells[column] = rows[top][column]
