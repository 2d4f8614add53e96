"""Tables for spreadsheets. Text stays text: it never becomes a formula."""

import codecs
import datetime
import math
import re
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any, TextIO

import pandas as pd

from scenarios.core.errors import Fault, InputError
from scenarios.core.files import replacing
from scenarios.tables.formulas import escape_formula

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_EXCEL_ROWS = 1_048_576
_EXCEL_TITLE_LENGTH = 31
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_csv(path: str | Path, frame: pd.DataFrame) -> None:
    """Write UTF-8 in one step, with the index only if it is named. An apostrophe disarms a formula."""
    safe = _flat(frame).rename(columns=_disarm)
    for place, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_disarm).to_numpy())
    with writing_csv(Path(path)) as file:
        safe.to_csv(file, index=False, lineterminator="\r\n")


@contextmanager
def writing_csv(path: Path) -> Iterator[TextIO]:
    """Excel reads UTF-8 rightly only after a byte-order mark. Plain ASCII needs none, and gets none."""
    with replacing(path) as scratch:
        with scratch.open("w", encoding="utf-8", newline="") as file:
            yield file
        with scratch.open("rb+") as written, TemporaryFile() as copy:
            if not all(chunk.isascii() for chunk in iter(lambda: written.read(1 << 20), b"")):
                written.seek(0)
                shutil.copyfileobj(written, copy)
                copy.seek(0)
                written.seek(0)
                written.write(codecs.BOM_UTF8)
                shutil.copyfileobj(copy, written)


def write_workbook(
    path: str | Path,
    sheets: Mapping[str, pd.DataFrame],
    notes: Mapping[str, Mapping[str, str]] | None = None,
    units_row: Collection[str] = (),
) -> None:
    """Write one sheet for each frame, in one step.

    `notes[sheet][column]` pops up on that heading. In the sheets of `units_row`, the first row holds units.
    """
    from openpyxl import Workbook  # Slow to import, and most runs write CSV only.

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, frame in sheets.items():
        if len(frame) >= _EXCEL_ROWS:
            raise InputError(Fault(f"'{name}' has more rows than Excel can hold.", "Use CSV.", str(path)))
        sheet = book.create_sheet(_title(name, book.sheetnames))
        _fill(sheet, _flat(frame))
        _dress(sheet, (notes or {}).get(name, {}), name in units_row)
    with replacing(Path(path)) as scratch:
        book.save(scratch)


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    return frame.reset_index(drop=not named)


def _disarm(value: Any) -> Any:
    return escape_formula(value) if isinstance(value, str) else value


def _title(name: str, taken: list[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\]", " ", _NOT_IN_XML.sub("", name)).strip("' ") or "table"
    title, copy = stem[:_EXCEL_TITLE_LENGTH], 1
    while title.casefold() in map(str.casefold, taken):
        copy += 1
        title = f"{stem[: _EXCEL_TITLE_LENGTH - 5]} {copy}"
    return title


def _cell_value(value: Any) -> Any:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, int | float | datetime.date) else _NOT_IN_XML.sub("", str(value))


def _fill(sheet: "Worksheet", frame: pd.DataFrame) -> None:
    for row, values in enumerate([tuple(frame.columns), *frame.itertuples(index=False, name=None)], 1):
        for column, value in enumerate(map(_cell_value, values), 1):
            cell = sheet.cell(row, column, value)
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = escape_formula(value) != value
            elif isinstance(value, int | float) and abs(value) >= 10_000:
                cell.number_format = "#,##0"


def _dress(sheet: "Worksheet", notes: Mapping[str, str], has_units: bool) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A3" if has_units else "A2"
    for place, cells in enumerate(sheet.iter_cols(max_row=min(sheet.max_row, 200)), 1):
        heading = cells[0]
        heading.font = Font(bold=True)
        if has_units:
            cells[1].font = Font(italic=True, color="6B7785")
        if heading.value in notes:
            heading.comment = Comment(notes[str(heading.value)], "fleethorizon", height=110, width=280)
        widths = [len(cell.value) if isinstance(cell.value, str) else 12 for cell in cells if cell.value]
        sheet.column_dimensions[get_column_letter(place)].width = min(max(widths, default=8), 90) + 3
