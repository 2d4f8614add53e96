"""An .xlsx workbook."""

import io
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from scenarios.tables.books.package import refuse_long_text
from scenarios.tables.books.sheet import Sheet, Style, style_of
from scenarios.tables.books.xlsx_survey import SheetSurvey, is_true
from scenarios.tables.grid import DAY_ZERO, DAY_ZERO_1904, refuse_large_table

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


class XlsxBook:
    def __init__(self, data: bytes, parts: dict[str, bytes]) -> None:
        book = ElementTree.fromstring(parts["xl/workbook.xml"])
        self._parts = parts
        self._part_of = _sheet_parts(book, parts)
        states = {sheet.get("name"): sheet.get("state", "visible") for sheet in book.iterfind(".//{*}sheet")}
        self.sheets = {name: states[name] == "visible" for name in self._part_of}
        self.day_zero = DAY_ZERO_1904 if is_true(_setting(book, "workbookPr", "date1904")) else DAY_ZERO
        # A library that cannot calculate stores 0 for each formula, and asks the next reader to calculate.
        self._zero_is_no_result = is_true(_setting(book, "calcPr", "fullCalcOnLoad")) or not is_true(
            _setting(book, "calcPr", "calcOnSave") or "1"
        )
        self._styles = _telling_styles(parts.get("xl/styles.xml"))
        self._longest_text = max(map(len, parts.get("xl/sharedstrings.xml", b"").split(b"si>")))
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(self, sheet: str, file: str) -> Sheet:
        survey = SheetSurvey(self._parts[self._part_of[sheet]], file, self._styles, self._zero_is_no_result)
        refuse_long_text(file, survey.cells * self._longest_text)
        read = self._book.get_sheet_by_name(sheet)
        rows = [list(cells) for cells in read.to_python(skip_empty_area=False)]
        made = Sheet(rows, read.merged_cell_ranges or [], survey.hidden_rows, survey.hidden_columns)
        for (row, column), style in survey.styled.items():
            if row < len(rows) and column < len(rows[row]) and isinstance(held := rows[row][column], float):
                rows[row][column] = self._styles[style].applied(held)
        if survey.broken:
            refuse_large_table(file, *(max(places) + 1 for places in zip(*survey.broken, strict=True)))
        for (row, column), error in survey.broken.items():
            made.put(row, column, error)
        return made


def _setting(book: ElementTree.Element, element: str, name: str) -> str | None:
    return next((found.get(name) for found in book.iterfind(f"{{*}}{element}")), None)


def _sheet_parts(book: ElementTree.Element, parts: dict[str, bytes]) -> dict[str, str]:
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {
        link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: "xl/" + targets[link].lower().removeprefix("/").removeprefix("xl/")
        for sheet in book.iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _telling_styles(xml: bytes | None) -> dict[str, Style]:
    """By a style's number, what its format does, where that matters."""
    if not xml:
        return {}
    styles = ElementTree.fromstring(xml)
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = _BUILT_IN_FORMATS | own
    scales = [style_of(codes.get(xf.get("numFmtId", ""), "")) for xf in styles.iterfind("{*}cellXfs/{*}xf")]
    return {str(style): scale for style, scale in enumerate(scales) if scale.matters}
