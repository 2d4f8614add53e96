"""Which of a file's headings is which column, which are slips, and which are the user's own business."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction

from scenarios.tables.columns import Column
from scenarios.tables.spelling import fold, is_one_slip, words
from scenarios.tables.unit_words import MEANING, MEASURES, PER, is_qualifier, tokens
from scenarios.tables.units import (
    agrees,
    bare_name,
    brackets,
    conversion,
    is_only_unit,
    spaced,
    split_heading,
    unit_within,
)

_NO_CARGO = re.compile(r"|total|sum|growth|growth_rate|(per_)?year|20\d\d")
"""`Demand total` beside the cargo types would count all cargo twice."""
_WORD = re.compile(r"[^\W\d_]+|\d+|[^\w\s]")
_LONGEST_HEADING = 200
_COUNTS = ("ships", "vessels", "number", "numberofships", "numberofvessels", "quantity", "qty")


@dataclass(frozen=True)
class ColumnMapping:
    """A `[columns.<table>]` block: the user's heading for each of our columns, and headings to ignore."""

    headings: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """A heading that was recognised. `unit` is what the user wrote in or below it, and `factor` converts it.

    A `loose` one is the column's name with words added, and gives way to the name by itself.
    """

    text: str
    column: Column
    unit: str = ""
    cargo: str | None = None
    loose: bool = False
    factor: Fraction = Fraction(1)


class Vocabulary:
    """The headings that one table may have."""

    def __init__(self, columns: Sequence[Column], mapping: ColumnMapping) -> None:
        self.columns = columns
        theirs = {fold(ours): heading for ours, heading in mapping.headings.items()}
        self.mapped = {c.name: theirs[fold(c.name)] for c in columns if fold(c.name) in theirs}
        plain = [column for column in columns if not column.per_cargo]
        self._exact = {column.name: column for column in plain if column.name not in self.mapped}
        self.known = {fold(name): c for c in self._exact.values() for name in (c.name, *c.also)}
        self.known |= {fold(self.mapped[c.name]): c for c in plain if c.name in self.mapped}
        self._ours = {fold(heading): ours for ours, heading in mapping.headings.items()}
        self._ignored = {fold(heading) for heading in (*mapping.ignore, *self.mapped)} - set(self._ours)

    def is_ignored(self, text: str) -> bool:
        return fold(text) in self._ignored

    def recognise(self, text: str) -> Heading | None:
        if self.is_ignored(text):
            return None
        if fold(text) in self.known and fold(text) not in self._ours:
            return Heading(text, self._exact.get(text) or self.known[fold(text)])
        name, unit = split_heading(text)
        for spelling in (text, name):
            if fold(spelling) in self._ours:
                return self._mapped(text, spelling)
        if fold(name) in self.known:
            return Heading(text, self.known[fold(name)], unit)
        return self._loose(text) if len(text) <= _LONGEST_HEADING else None

    def is_mapped(self, heading: Heading) -> bool:
        return any(fold(text) in self._ours for text in (heading.text, split_heading(heading.text)[0]))

    def _mapped(self, text: str, spelling: str) -> Heading | None:
        if column := self.known.get(fold(spelling)):
            heading: Heading | None = Heading(text, column)
        else:
            heading = self._per_cargo(text, self._ours[fold(spelling)], "")
        return heading and replace(heading, unit=_unit_of(text, heading.column))

    def _loose(self, text: str) -> Heading | None:
        name, unit = split_heading(text)
        bare, remarks = bare_name(name), brackets(name)
        if not remarks and (heading := self._per_cargo(text, name, unit)):
            return heading
        for stem, added in _stems(bare):
            column = self.known.get(stem)
            if column is None or (added and not (column.is_numeric and is_only_unit(added))):
                continue
            if column.later and conversion(added, column.unit) is None:
                continue
            if not column.is_numeric or all(_is_harmless(remark, column) for remark in remarks):
                own = _unit_of(text, column) if stem in self._ours else f"{added} {unit}".strip()
                return Heading(text, column, own, loose=True)
        for column in self._exact.values():
            if column.kind == "code" and _is_code_heading(bare, column):
                return Heading(text, column, loose=True)
        harmless = remarks and all(map(is_qualifier, tokens(" ".join(remarks))))
        return self._per_cargo(text, bare, unit) if harmless else None

    def _per_cargo(self, text: str, name: str, unit: str) -> Heading | None:
        parts = words(name)
        for column in self.columns:
            stem = words(column.name)
            if column.per_cargo and parts[: len(stem)] == stem:
                cargo, added = _cargo_and_unit(parts[len(stem) :])
                if not _NO_CARGO.fullmatch(cargo):
                    return Heading(text, column, f"{added} {unit}".strip(), cargo)
        return None

    def near_miss(
        self, text: str, present: set[str], holds_numbers: bool, *, later: bool = False
    ) -> str | None:
        """The column that an unknown heading was probably meant to be. `present` are the columns found.

        Unless `later` is given, a later column is meant only by a slip of one letter, so old tables open.
        """
        meant = self._nearest(text, present, holds_numbers, later)
        daily = (column.name for column in self.columns if meant and column.daily_for == meant)
        unit = split_heading(text)[1]
        return next(daily, meant) if PER in tokens(unit) and agrees(unit, "$ a day") else meant

    def _nearest(self, text: str, present: set[str], holds_numbers: bool, later: bool) -> str | None:
        name = split_heading(text)[0]
        typed, parts = fold(bare_name(name)), words(re.sub(r"[()\[\],/]", " ", name))
        known = [column for column in self.known.values() if column.kind != "code"]
        if typed in _COUNTS and holds_numbers and "count" in self.known and "count" not in present:
            return "count"
        if typed == "note":  # One letter from `node`.
            return None
        for column in known:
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
            for column in known
            if column.name not in present and column.is_numeric == holds_numbers and column.later == later
        }
        if close := get_close_matches(typed, absent, n=1, cutoff=0.8):
            return absent[close[0]].name
        for column in absent.values():
            ours = set(words(column.name))
            if (holds_numbers or column.required) and parts and (ours <= set(parts) or set(parts) <= ours):
                return column.name
        return None


def _unit_of(text: str, column: Column) -> str:
    """The unit in a heading of the user's own: in its brackets, and among its words."""
    name, unit = split_heading(text)
    name = re.sub(
        "[ _-]?".join(map(re.escape, words(column.name))), " ", bare_name(name), flags=re.IGNORECASE
    )
    within = unit_within(name, column.unit) if column.kind in ("whole", "number") else ""
    above, per, below = within.partition(PER)
    return f"{above} {unit} {per}{below}".strip() if unit else within


def _stems(name: str) -> Iterator[tuple[str, str]]:
    """Each way to take words off the ends of a name, the longest stem first: it folded, and those words."""
    text = spaced(name)
    spans = [match.span() for match in _WORD.finditer(text)][:12]
    cuts = [(start, end) for start, _ in spans for _, end in spans if start < end]
    for start, end in sorted(cuts, key=lambda cut: cut[0] - cut[1]):
        yield fold(text[start:end]), f"{text[end:]} {text[:start]}".replace("_", " ").strip(" ,:;-")


def _is_harmless(remark: str, column: Column) -> bool:
    """`laden` is, but `ballast` or a unit that we do not know might make it another figure."""
    return agrees(remark, column.unit)


def _is_code_heading(name: str, column: Column) -> bool:
    """`IMO No.` and `Vessel IMO number` are, and `IMO class` is not."""
    letters = re.sub(r"[\W_]", "", name.casefold())
    return bool(
        re.fullmatch(rf"(ship|vessel|lr)?{column.name}(lr|ihs|ship)?(no|nr|num|number|nummer|id)?", letters)
    )


def _cargo_and_unit(parts: list[str]) -> tuple[str, str]:
    """`cars per week` is a cargo and a unit. `teu`, `m` and `cargo` by themselves are names of cargoes."""
    for place in range(len(parts)):
        rest = " ".join(parts[place:])
        first = next(iter(tokens(rest)), "")
        is_plain = first in MEASURES or MEANING.get(first) in (
            "units",
            "tonnes",
            "ships",
            "voyages",
            "share",
            "×",
        )
        is_letter = len(rest) == 1 and rest.isalpha() and rest != "k"
        if is_only_unit(rest) and not is_plain and not is_letter:
            return "_".join(parts[:place]), rest
    return "_".join(parts), ""
