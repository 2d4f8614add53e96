"""Figures as text, the same in the terminal and on a page. A figure that is unknown shows as a dash."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

UNKNOWN = "–"
MILLION = 1e6

Format = Callable[[Any], str]
Columns = dict[str, tuple[str, Format | None]]
"""For each column of a frame to show: its heading, and its format unless it is text."""


def number(value: float | None, decimals: int = 1, *, signed: bool = False) -> str:
    """1,234.5, and never -0.0."""
    if value is None or pd.isna(value) or not math.isfinite(value):
        return UNKNOWN
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}"


def whole(value: float | None) -> str:
    return number(value, 0)


def millions(dollars: float | None, decimals: int = 1, *, signed: bool = False) -> str:
    """A bare number, for a column whose heading says $M."""
    return UNKNOWN if dollars is None else number(dollars / MILLION, decimals, signed=signed)


def money(dollars: float | None, *, signed: bool = False) -> str:
    """$1,234.5M, $1.25M or $950,000, for a sentence."""
    if dollars is None or pd.isna(dollars) or not math.isfinite(dollars):
        return UNKNOWN
    size = abs(dollars)
    sign = "" if round(size) == 0 else "-" if dollars < 0 else "+" if signed else ""
    if round(size) < MILLION:
        return f"{sign}${whole(size)}"
    return f"{sign}${millions(size, 2 if size < 10 * MILLION else 1)}M"


def percent(share: float | None, decimals: int = 1, *, signed: bool = False) -> str:
    text = UNKNOWN if share is None else number(100 * share, decimals, signed=signed)
    return text if text == UNKNOWN else f"{text}%"


def chance(share: float | None, *, is_possible: bool = False) -> str:
    """Shows as 0% or 100% only if it is that."""
    if share is not None and (share > 0 or is_possible) and share < 0.0005:
        return "<0.1%"
    return ">99.9%" if share is not None and 0.9995 <= share < 1 - 1e-9 else percent(share)


def gap(share: float | None) -> str:
    """A gap shows as zero only if it is zero."""
    return "<0.001%" if share is not None and 0 < share < 1e-5 else percent(share, 3)


def seconds(duration: float | None) -> str:
    """A bare number with about three digits, for a column whose heading says s."""
    if duration is None:
        return UNKNOWN
    return number(duration, 3 if duration < 1 else 2 if duration < 10 else 1)


def plural(count: int, noun: str, nouns: str = "") -> str:
    """1 ship, 2 ships."""
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def listing(names: Iterable[str], most: int = 6) -> str:
    """a, b and c. Semicolons part unquoted names that hold commas, as tree specs do."""
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    comma = "; " if any("," in name and not name.endswith("'") for name in names) else ", "
    return " and ".join(filter(None, [comma.join(names[:-1]), *names[-1:]]))


def rule_words(names: Iterable[str]) -> str:
    """Such as "the rule 'yard_fee'", or nothing."""
    quoted = [f"'{name}'" for name in names]
    return f"the rule{'s' * (len(quoted) > 1)} {listing(quoted)}" if quoted else ""


@dataclass(frozen=True)
class Table:
    """A frame whose column names are its headings. The index is not shown.

    Columns of numbers, and those in `formats`, are set to the right. `highlight` lists row positions.
    On a page, two `half` tables in a row stand side by side.
    """

    frame: pd.DataFrame
    formats: Mapping[str, Format] = field(default_factory=dict)
    title: str = ""
    caption: str = ""
    highlight: Sequence[int] = ()
    half: bool = False

    @property
    def headings(self) -> list[str]:
        return [str(name) for name in self.frame.columns]

    @property
    def numeric(self) -> list[bool]:
        return [
            name in self.formats or (pd.api.types.is_numeric_dtype(kind) and kind != "bool")
            for name, kind in self.frame.dtypes.items()
        ]

    @property
    def rows(self) -> list[list[str]]:
        formats = [self.formats.get(name, _plain) for name in self.frame.columns]
        return [
            [show(cell) for show, cell in zip(formats, row, strict=True)]
            for row in self.frame.itertuples(index=False, name=None)
        ]


def tabulate(frame: pd.DataFrame, columns: Columns, title: str = "", caption: str = "") -> Table:
    """Some columns of a frame, under their headings."""
    shown = frame[list(columns)].set_axis([heading for heading, _ in columns.values()], axis=1)
    return Table(shown, {heading: show for heading, show in columns.values() if show}, title, caption)


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A frame's rows for `--json`, with None for what is unknown."""
    return list(json.loads(frame.to_json(orient="records", double_precision=15)))


def _plain(cell: Any) -> str:
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    if cell is None or cell is pd.NA:
        return UNKNOWN
    return number(float(cell)) if pd.api.types.is_float(cell) else str(cell)
