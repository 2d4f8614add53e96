"""A pass over a sheet's XML for what the fast reader cannot say.

That reader allocates the whole rectangle that the cells span, and it shows both `#REF!` and a formula that
was never calculated as an empty cell, which would quietly take the column's default.
"""

from functools import lru_cache
from xml.parsers import expat

from scenarios.tables.grid import refuse_large_table

UNCALCULATED = "#UNCALCULATED"


@lru_cache(maxsize=1024)
def _column_place(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(letters[:-5:-1])) - 1


class SheetSurvey:
    """`broken` holds the error shown at each (row, column), counted from 0."""

    def __init__(self, xml: bytes, file: str) -> None:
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
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "f" and self._type != "str":
            self._awaits_value = True
            self.broken[self._row, self._column] = UNCALCULATED
        elif name in ("v", "is"):
            self._count_cell()
            if self._awaits_value or self._type == "e":
                self._parser.CharacterDataHandler = self._value

    def _value(self, text: str) -> None:
        self.broken.pop((self._row, self._column), None)
        if self._type == "e":
            self.broken[self._row, self._column] = text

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
