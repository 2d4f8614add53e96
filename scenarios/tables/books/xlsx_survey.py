"""A pass over a sheet's XML for what the fast reader cannot say.

That reader allocates the whole rectangle that the cells span, and it shows both `#REF!` and a formula that
was never calculated as an empty cell, which would quietly take the column's default. It knows
neither formats nor what is hidden.
"""

from collections.abc import Container
from functools import lru_cache
from xml.parsers import expat

from scenarios.core.limits import MAX_COLUMNS
from scenarios.tables.grid import Uncalculated, refuse_large_table


def is_true(flag: str | None) -> bool:
    return flag in ("1", "true")


@lru_cache(maxsize=1024)
def _column_place(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(letters[:-5:-1])) - 1


class SheetSurvey:
    """By (row, column), counted from 0: `broken` has a cell's error, and `styled` its style, if wanted."""

    def __init__(self, xml: bytes, file: str, wanted_styles: Container[str], zero_is_no_result: bool) -> None:
        self.styled: dict[tuple[int, int], str] = {}
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self._wanted_styles, self._zero_is_no_result = wanted_styles, zero_is_no_result
        self._style = self._text = ""
        self.broken: dict[tuple[int, int], str] = {}
        self.cells = 0
        self._file = file
        self._row = self._column = self._last_row = self._last_column = -1
        self._type = ""
        self._awaits_value = False
        refuse_large_table(file, rows=xml.count(b"</row>"), cells=xml.count(b"</c>"))
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._parser.CharacterDataHandler = None
        if name == "c":
            self._move_to(attributes.get("r"))
            self._type, self._awaits_value = attributes.get("t", ""), False
            self._style, self._text = attributes.get("s", "0"), ""
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if is_true(attributes.get("hidden")) or float(attributes.get("ht", 1)) == 0:
                self.hidden_rows.add(self._row)
        elif name == "col" and is_true(attributes.get("hidden")):
            self.hidden_columns.update(
                range(int(attributes["min"]) - 1, min(int(attributes["max"]), MAX_COLUMNS))
            )
        elif name == "f" and self._type != "str":
            self._awaits_value = True
            self.broken[self._row, self._column] = Uncalculated.at(self._row + 1, self._column)
        elif name in ("v", "is"):
            self._count_cell()
            if self._style in self._wanted_styles:
                self.styled[self._row, self._column] = self._style
            if self._awaits_value or self._type == "e":
                self._parser.CharacterDataHandler = self._value

    def _value(self, text: str) -> None:
        self._text += text
        if self._type == "e":
            self.broken[self._row, self._column] = self._text
        elif not (self._zero_is_no_result and self._type != "b" and self._text.strip() == "0"):
            self.broken.pop((self._row, self._column), None)

    def _move_to(self, reference: str | None) -> None:
        if reference is None:
            self._column += 1
            return
        letters = reference.rstrip("0123456789")
        self._row, self._column = int(reference[len(letters) :]) - 1, _column_place(letters)

    def _count_cell(self) -> None:
        self.cells += 1
        if self._row > self._last_row or self._column > self._last_column:
            self._last_row = max(self._row, self._last_row)
            self._last_column = max(self._column, self._last_column)
            refuse_large_table(self._file, self._last_row + 1, self._last_column + 1)
