"""What the unit that marks a column does to it: nothing, a conversion with a notice, or a fault."""

from dataclasses import replace
from itertools import pairwise

from scenarios.core.errors import Fault
from scenarios.tables.headings import Heading
from scenarios.tables.source import Source
from scenarios.tables.spelling import quoted
from scenarios.tables.unit_words import PER, is_unit_word, tokens
from scenarios.tables.units import agrees, box_in, brackets, conversion, essence, split_heading


def with_unit(heading: Heading, unit: str) -> Heading:
    """The heading with the unit from the row below or above it as well. Either may have the denominator."""
    first, second = sorted((heading.unit, unit), key=lambda written: PER in written)
    return replace(heading, unit=unit if first == second else f"{first} {second}".strip())


def convert(source: Source, file: str, row: int, heading: Heading, daily: str = "") -> Heading:
    """`daily` is the column that takes the same figure by the day, if there is one."""
    column = heading.column
    unit = essence(heading.unit, column.unit)
    factor = conversion(unit, column.unit)
    if factor is None:
        message = (
            f"The column is marked {quoted(heading.unit)}, but must be in {column.unit or 'plain numbers'}."
        )
        remedy = "There is no sure conversion. Convert the numbers, and change or remove the unit."
        if daily and conversion(unit, "$ a day") is not None:
            remedy = f"For a daily rate, head the column '{daily}', or map it to that."
        source.faults.append(Fault(message, remedy, file, row, heading.text))
        return heading
    if factor != 1:
        source.note(
            f"{file}: {quoted(heading.text)} was converted from {quoted(heading.unit)} to {column.unit}, "
            f"at {float(factor):,.10g} for 1."
        )
    elif unit != heading.unit:
        source.note(
            f"{file}: {quoted(heading.text)} was read as it stands, in {column.unit or 'plain numbers'}."
        )
    if not heading.cargo and (box := box_in(heading.unit)):
        source.note_cargo_unit(box, f"{quoted(heading.text)} in {file}")
    return replace(heading, unit=unit, factor=factor)


def note_unknown_bracket(source: Source, file: str, heading: Heading) -> None:
    """A mapped heading's bracket, or its word after `per`, might be a unit that we do not know."""
    unit, parts = heading.column.unit, tokens(heading.text)
    remarks = brackets(split_heading(heading.text)[0])
    remarks += [
        word for mark, word in pairwise(parts) if mark == PER and len(word) > 1 and not is_unit_word(word)
    ]
    if heading.column.kind != "year" and not heading.unit and not all(agrees(r, unit) for r in remarks):
        source.note(f"{file}: {quoted(heading.text)} was read as it stands, in {unit or 'plain numbers'}.")
