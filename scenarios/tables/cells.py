"""From one cell to the value that its column wants."""

import datetime
import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from scenarios.core.limits import MAX_NUMBER
from scenarios.tables.columns import Column
from scenarios.tables.dates import read_date
from scenarios.tables.grid import Formatted, Uncalculated
from scenarios.tables.numbers import Notation, Unreadable, take_apart
from scenarios.tables.spelling import quoted
from scenarios.tables.units import agrees, conversion, currency_in, essence, is_percent, is_ratio

_YES = "yes y true t 1 1.0 x ✓ ja wahr oui vrai si sí"
_NO = "no n false f 0 0.0 nei nej nein falsch non faux"
_FLAGS = {**dict.fromkeys(_YES.split(), True), **dict.fromkeys(_NO.split(), False)}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
_DASH = re.compile(r"\$? ?[-–—]")
_NOT_APPLICABLE = ("n/a", "na", "n.a.", "none", "null")
_YEAR_SHOWN_AS_DATE = (1905, 1909)
"""A spreadsheet that formats the number 2016 as a date shows its 2,016th day, in one of these years."""
_ONE = Fraction(1)


def text_of(cell: Any) -> str:
    """A class called 2600 is a number to a spreadsheet."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def looks_numeric(cell: Any) -> bool:
    return take_apart(cell) is not None if isinstance(cell, str) else not isinstance(cell, bool)


@dataclass
class CellReader:
    """Reads the cells of one file, and keeps the currencies that it met and the numbers in doubt."""

    notation: Notation
    currencies: set[str] = field(default_factory=set)
    doubtful: dict[str, float] = field(default_factory=dict)

    def read(self, cell: Any, column: Column, in_percent: bool = False, factor: Fraction = _ONE) -> Any:
        """None where the cell says that it is empty. `factor` is its heading's. Raises Unreadable."""
        if column.kind == "code":
            return None if isinstance(cell, Uncalculated) else text_of(cell)
        if isinstance(cell, Uncalculated):
            raise Unreadable(
                f"The formula in {cell} has never been calculated.",
                "Open the workbook in a spreadsheet program, recalculate it and save it.",
            )
        if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
            raise Unreadable(
                f"The cell shows the spreadsheet error {cell}.", "Mend its formula, or type a value."
            )
        if column.kind == "text":
            return text_of(cell)
        if column.kind == "names":
            return tuple(name.strip() for name in text_of(cell).split("|") if name.strip())
        if column.kind == "flag":
            return _flag(cell)
        if _says_default(cell, column):
            return None
        if column.kind == "year" and (year := _year(cell)):
            return year
        number = self._number(cell, column, in_percent, factor)
        if column.kind != "number" and number % 1 != 0:
            converted = "" if factor == 1 else f" of {column.unit}"
            raise Unreadable(f"{quoted(cell)} is not a whole number{converted}.", _wanted(column))
        return number if column.kind == "number" else int(number)

    def _number(self, cell: Any, column: Column, in_percent: bool, factor: Fraction) -> float:
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            remedy = "The spreadsheet may have changed what was typed: format the cell as a number."
            raise Unreadable(f"{quoted(cell)} is a date or a time, where a number is wanted.", remedy)
        if str(cell).casefold() in ("inf", "infinity", "∞"):
            return math.inf
        if isinstance(cell, str):
            number = _times(self._from_text(cell, column, in_percent, factor), factor)
        elif isinstance(cell, bool) or cell != cell:
            raise Unreadable(f"{quoted(cell)} is not a number.", _wanted(column))
        elif isinstance(cell, Formatted):
            number = _from_formatted(cell, column, factor)
        else:
            number = _percentage(cell) if in_percent else _times(cell, factor)
        if column.kind == "number" and abs(number) > MAX_NUMBER:
            raise Unreadable(f"{quoted(cell)} is over the limit of {MAX_NUMBER:g}.", "Check the number.")
        return number if isinstance(number, int) and column.kind != "number" else float(number)

    def _from_text(self, text: str, column: Column, in_percent: bool, factor: Fraction) -> float:
        written = take_apart(text)
        if written is None or (column.kind == "year" and written.unit.startswith("/")):
            raise Unreadable(
                f"{quoted(text)} is not a {'year' if column.kind == 'year' else 'number'}.", _wanted(column)
            )
        if written.unit:
            _check_unit(text, written.unit, column, factor)
            self.currencies.update(filter(None, [currency_in(written.unit)]))
        if column.unit.startswith("×") and text.startswith("+"):
            raise Unreadable(
                f"{quoted(text)} reads as a change, but this is a factor.", "For 5% more, write 1.05."
            )
        has_percent = is_percent(written.unit) if written.unit else False
        number = self.notation.value(text, written, -2 if has_percent else 0)
        if written.is_ambiguous and not self.notation.evidence:
            self.doubtful[text] = number
        return _percentage(number) if in_percent and not has_percent else number


def shows_percent(cell: Any) -> bool:
    return cell.step < 1 if isinstance(cell, Formatted) else isinstance(cell, str) and "%" in cell


def _check_unit(text: str, unit: str, column: Column, factor: Fraction) -> None:
    """A cell may repeat its heading's unit, or name the currency of a heading in thousands."""
    if conversion(unit, column.unit) == factor or (currency_in(unit) and agrees(unit, column.unit)):
        return
    if factor == 1:
        raise Unreadable(f"{quoted(text)} has the unit {quoted(unit)}.", _wanted(column))
    raise Unreadable(f"{quoted(text)} has another unit than its heading.", "Use one unit in the column.")


def _times(number: float, factor: Fraction) -> float:
    """Exact for the number as it was typed: 4444.8 km are 2400 miles to the last digit."""
    return number if factor == 1 or not abs(number) <= MAX_NUMBER else float(Fraction(str(number)) * factor)


def _from_formatted(cell: Formatted, column: Column, factor: Fraction) -> float:
    """A cell with a step holds the whole number already, whatever its heading says of the number shown."""
    if cell.step < 1 and not is_ratio(column.unit):
        raise Unreadable(f"{quoted(f'{100 * cell:g}%')} has the unit '%'.", _wanted(column))
    if cell.step == 1:
        _check_unit(f"{cell:.12g} {cell.unit}", essence(cell.unit, column.unit), column, factor)
        return _times(float(cell), factor)
    if factor not in (1, cell.step):
        raise Unreadable(
            f"The cell holds {cell:.12g}, but its format shows {cell / cell.step:.12g}.",
            "That leaves its unit unclear: format it as a plain number.",
        )
    return float(cell)


def _wanted(column: Column) -> str:
    if column.kind == "year":
        return "Write a year, or a date, with all four digits of the year."
    unit = f" ({column.unit})" if column.unit else ""
    return f"Write the number in full{unit}{'' if column.required else ', or leave it out'}."


def _flag(cell: Any) -> bool:
    flag = _FLAGS.get(text_of(cell).casefold().rstrip("."))
    if flag is None:
        raise Unreadable(f"{quoted(cell)} is neither yes nor no.", "Write yes or no.")
    return flag


def _says_default(cell: Any, column: Column) -> bool:
    """An accountant's dash is zero and `n/a` is nothing; each passes only where that is the default."""
    if column.required or not isinstance(cell, str):
        return False
    if column.default is None:
        return cell.casefold() in _NOT_APPLICABLE
    return column.default == 0 and bool(_DASH.fullmatch(cell))


def _year(cell: Any) -> int | None:
    dates = [cell] if isinstance(cell, datetime.date) else []
    if isinstance(cell, str) and re.fullmatch(r"[12][.,][0-9]{3}", cell):
        return int(cell[0] + cell[2:])
    if isinstance(cell, str) and not cell.isdigit():
        dates = list(read_date(cell).values())
    if dates and dates[0].year in _YEAR_SHOWN_AS_DATE:
        raise Unreadable(
            f"{quoted(cell)} looks like a year that was formatted as a date.", "Format it as a number."
        )
    return dates[0].year if dates else None


def _percentage(number: float) -> float:
    if 0 < abs(number) < 1:
        raise Unreadable(
            f"Under a heading in %, {number:g} is ambiguous: it is {number:g}% or {number * 100:g}%.",
            "Take the % out of the heading, and write it in the cells.",
        )
    return float(f"{number:.12f}e-2")
