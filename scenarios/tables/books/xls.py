"""An .xls workbook. Of the readers, only xlrd gives its formats and hidden rows."""

import datetime
import io

import xlrd

from scenarios.tables.books.package import refuse_long_text
from scenarios.tables.books.sheet import Sheet, style_of
from scenarios.tables.grid import DAY_ZERO, DAY_ZERO_1904, Cell, Uncalculated, refuse_large_table

_LAST_DAY = 2_900_000


class XlsBook:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        self.day_zero = DAY_ZERO_1904 if self._book.datemode else DAY_ZERO
        # A library signs with no name, and stores an empty text for each formula.
        self._empty_is_no_result = self._book.user_name.strip() in ("", "None")

    def read(self, sheet: str, file: str) -> Sheet:
        read = self._book.sheet_by_name(sheet)
        made = Sheet(
            merges=[((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in read.merged_cells],
            hidden_rows={row for row, info in read.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in read.colinfo_map.items() if info.hidden},
        )
        characters = width = 0
        for row in range(read.nrows):
            for column, kind in enumerate(read.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    cell = self._cell(read.cell(row, column), row, column)
                    characters += len(cell) if isinstance(cell, str) else 0
                    width = max(width, column + 1)
                    made.put(row, column, cell)
            refuse_large_table(file, len(made.rows), width)
        refuse_long_text(file, characters)
        return made

    def _cell(self, cell: xlrd.sheet.Cell, row: int, column: int) -> Cell:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return Uncalculated.at(row + 1, column) if not value and self._empty_is_no_result else value
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < _LAST_DAY:
            return self.day_zero + datetime.timedelta(int(value))
        style = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return style_of((style and style.format_str) or "").applied(float(value))
