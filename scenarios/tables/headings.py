"""Which of a file's headings is which column, which are slips, and which are the user's own business."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from scenarios.tables.columns import Column
from scenarios.tables.spelling import fold, is_one_slip, words
from scenarios.tables.units import split_heading

_NO_CARGO = re.compile(r"|total|sum|growth|growth_rate|(per_)?year|20\d\d")
"""`Demand total` beside the cargo types would count all cargo twice."""
_COUNTS = ("ships", "vessels", "number", "numberofships", "numberofvessels", "quantity", "qty")


@dataclass(frozen=True)
class ColumnMapping:
    """A `[columns.<table>]` block: the user's heading for each of our columns, and headings to ignore."""

    headings: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """A heading that was recognised. `unit` is what the user wrote beside or below it."""

    text: str
    column: Column
    unit: str = ""
    cargo: str | None = None


class Vocabulary:
    """The headings that one table may have."""

    def __init__(self, columns: Sequence[Column], mapping: ColumnMapping) -> None:
        self.columns = columns
        theirs = {fold(ours): heading for ours, heading in mapping.headings.items()}
        self.mapped = {c.name: theirs[fold(c.name)] for c in columns if fold(c.name) in theirs}
        plain = [column for column in columns if not column.per_cargo]
        self._exact = {column.name: column for column in plain if column.name not in self.mapped}
        self.known = {fold(name): column for name, column in self._exact.items()}
        self.known |= {fold(self.mapped[c.name]): c for c in plain if c.name in self.mapped}
        self._ours = {fold(heading): ours for ours, heading in mapping.headings.items()}
        self._ignored = {fold(heading) for heading in (*mapping.ignore, *self.mapped)} - set(self._ours)

    def is_ignored(self, text: str) -> bool:
        return fold(text) in self._ignored

    def recognise(self, text: str) -> Heading | None:
        if self.is_ignored(text):
            return None
        if fold(text) in self.known:
            exact = None if fold(text) in self._ours else self._exact.get(text)
            unit = split_heading(text)[1] if fold(text) in self._ours else ""
            return Heading(text, exact or self.known[fold(text)], unit)
        name, unit = split_heading(text)
        if fold(name) in self.known:
            return Heading(text, self.known[fold(name)], unit)
        parts = words(self._ours.get(fold(text), name))
        for column in self.columns:
            stem = words(column.name)
            cargo = "_".join(parts[len(stem) :])
            if column.per_cargo and parts[: len(stem)] == stem and not _NO_CARGO.fullmatch(cargo):
                return Heading(text, column, unit, cargo)
        return None

    def near_miss(self, text: str, present: set[str], holds_numbers: bool) -> str | None:
        """The column that an unknown heading was probably meant to be. `present` are the columns found."""
        name = split_heading(text)[0]
        typed, parts = fold(name), words(name)
        if typed in _COUNTS and holds_numbers and "count" in self.known and "count" not in present:
            return "count"
        if typed == "note":  # One letter from `node`.
            return None
        for column in self.known.values():
            if is_one_slip(typed, fold(column.name)):
                return column.name
        for column in self.columns:
            if (
                column.per_cargo
                and len(parts) > 1
                and is_one_slip(fold(" ".join(parts[:-1])), fold(column.name))
            ):
                return f"{column.name}_{parts[-1]}"
        # `country` is no slip of `count`: it holds text.
        absent = {
            fold(column.name): column
            for column in self.known.values()
            if column.name not in present and column.is_numeric == holds_numbers
        }
        if close := get_close_matches(typed, absent, n=1, cutoff=0.8):
            return absent[close[0]].name
        for column in absent.values():
            ours = set(words(column.name))
            if (holds_numbers or column.required) and parts and (ours <= set(parts) or set(parts) <= ours):
                return column.name
        return None
