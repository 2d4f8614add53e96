"""An .ods workbook. It stores a run of equal cells once, so sizes are checked before a run is laid out."""

import datetime
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from scenarios.core.limits import MAX_COLUMNS
from scenarios.tables.books.package import refuse_long_text
from scenarios.tables.books.sheet import Sheet, Style, styled
from scenarios.tables.grid import DAY_ZERO, Cell, Uncalculated, refuse_large_table

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_GAPS = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")


class OdsBook:
    def __init__(self, parts: dict[str, bytes]) -> None:
        content = fromstring(parts["content.xml"])
        (body,) = content.iter(f"{_OFFICE}spreadsheet")
        self._tables = {table.attrib[f"{_TABLE}name"]: table for table in body.iterfind(f"{_TABLE}table")}
        roots = [content, fromstring(parts.get("styles.xml", b"<none/>"))]
        styles = {
            style.get(f"{_STYLE}name"): style for root in roots for style in root.iter(f"{_STYLE}style")
        }
        hidden = {
            name for name, style in styles.items() if any(p.get(f"{_TABLE}display") == "false" for p in style)
        }
        self.sheets = {
            name: table.get(f"{_TABLE}style-name") not in hidden for name, table in self._tables.items()
        }
        zero = next((found.get(f"{_TABLE}date-value") for found in body.iter(f"{_TABLE}null-date")), None)
        self.day_zero = datetime.date.fromisoformat(zero[:10]) if zero else DAY_ZERO
        formats = {
            style.get(f"{_STYLE}name"): _style(style)
            for root in roots
            for style in root.iter(f"{_NUMBER}number-style")
        }
        self._styles = {
            name: formats[key]
            for name, style in styles.items()
            if (key := style.get(f"{_STYLE}data-style-name")) in formats
        }

    def read(self, sheet: str, file: str) -> Sheet:
        table, made = self._tables[sheet], Sheet()
        column_styles: dict[int, str | None] = {}
        for first, count, column in _runs(table.iter(f"{_TABLE}table-column"), "columns"):
            places = range(first, min(first + count, MAX_COLUMNS))
            column_styles |= dict.fromkeys(places, column.get(f"{_TABLE}default-cell-style-name"))
            made.hidden_columns.update(places if _is_hidden(column) else ())
        width = characters = 0
        for top, height, row in _runs(table.iter(f"{_TABLE}table-row"), "rows"):
            for left, count, element in _runs(iter(row), "columns"):
                style = element.get(f"{_TABLE}style-name") or column_styles.get(left)
                cell = _cell(element, self._styles.get(style, Style()), top, left)
                down, across = (
                    int(element.get(f"{_TABLE}number-{w}-spanned", 1)) for w in ("rows", "columns")
                )
                if down > 1 or across > 1:
                    made.merges.append(((top, left), (top + down - 1, left + across - 1)))
                if cell == "":
                    continue
                width = max(width, left + count)
                characters += len(str(cell)) * count * height
                refuse_large_table(file, top + height, width)
                refuse_long_text(file, characters)
                made.hidden_rows.update(range(top, top + height) if _is_hidden(row) else ())
                for place in range(top, top + height):
                    for offset in range(count):
                        made.put(place, left + offset, cell)
        return made


def _runs(elements: Iterator[Element], of: str) -> Iterator[tuple[int, int, Element]]:
    """Each element with its first place, and the number of places that it fills."""
    place = 0
    for element in elements:
        count = max(1, int(element.get(f"{_TABLE}number-{of}-repeated", 1)))
        yield place, count, element
        place += count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _style(style: Element) -> Style:
    factors = (float(number.get(f"{_NUMBER}display-factor", 1)) for number in style.iter(f"{_NUMBER}number"))
    return styled(next(factors, 1.0), "".join(text.text or "" for text in style.iter(f"{_NUMBER}text")))


def _cell(element: Element, style: Style, row: int, column: int) -> Cell:
    kind, shown = element.get(f"{_OFFICE}value-type"), " ".join(map(_text, element.iterfind(f"{_TEXT}p")))
    if element.get(_CALC_TYPE) == "error":
        return shown if shown.startswith("#") else "#VALUE!"
    value = element.get(f"{_OFFICE}value")
    is_bare_formula = element.get(f"{_TABLE}formula") and element.find(f"{_TEXT}p") is None
    if is_bare_formula and kind in (None, "float") and not float(value or 0):
        return Uncalculated.at(row + 1, column)
    if value is not None and kind in ("float", "currency", "percentage"):
        return (Style(0.01) if kind == "percentage" else style).applied(float(value))
    if kind == "date":
        return datetime.date.fromisoformat(element.attrib[f"{_OFFICE}date-value"][:10])
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    return shown or element.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    inner = "".join((" " if child.tag in _GAPS else _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + inner
