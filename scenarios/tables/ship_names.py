"""Which rows of a fleet list are one ship. The IMO number tells, and a name does not."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scenarios.tables.records import RecordTable
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, listed, quoted, words

_NO_NAME = re.compile(r"t\.?b\.?[nacd]\.?|tobenamed|unnamed|noname|unknown|n/?a|newbuild(ing)?|nb|\?*")
_IMO = re.compile(r"(?:imo)?\W*(\d{7})")


def name_of(row: Any) -> str | None:
    """None for a placeholder such as TBN."""
    return (
        row.ship
        if row.ship and not (_NO_NAME.fullmatch(fold(row.ship)) or "tbn" in words(row.ship))
        else None
    )


def imo_of(row: Any) -> str | None:
    """None for a placeholder such as TBA or 0000000."""
    match = _IMO.fullmatch(re.sub(r"\.0$|[ ,.']", "", (row.imo or "").casefold()))
    return match[1] if match and len(set(match[1])) > 1 else None


def ship_labels(fleet: Sequence[Any]) -> list[str | None]:
    """What to call each row's ship: its name, with what tells it from a namesake, or else its IMO number."""
    uses = Counter(fold(name) for row in fleet if (name := name_of(row)))
    labels = []
    for row in fleet:
        name, imo = name_of(row), imo_of(row)
        number = f"IMO {imo}" if imo else None
        if name and uses[fold(name)] > 1:
            name = f"{name} ({number or f'{row.ship_class} {row.built}'})"
        labels.append(name or number)
    return labels


def each_ship_once(source: Source, fleet: RecordTable[Any]) -> RecordTable[Any]:
    """The list without the rows that repeat a ship. Rows that might, or that disagree on one, are faults."""
    repeats = _repeated_numbers(source, fleet)
    kept = [index for index in range(len(fleet.records)) if index not in repeats]
    fleet = replace(
        fleet,
        records=tuple(fleet.records[index] for index in kept),
        rows=tuple(fleet.rows[index] for index in kept) if fleet.rows else (),
    )
    _check_namesakes(source, fleet)
    return fleet


def _row(fleet: RecordTable[Any], index: int) -> int:
    return fleet.rows[index] if fleet.rows else index + 1


def _repeated_numbers(source: Source, fleet: RecordTable[Any]) -> set[int]:
    first: dict[str, int] = {}
    repeats = {}
    for index, row in enumerate(fleet.records):
        if not (imo := imo_of(row)) or not row.count or (earlier := first.setdefault(imo, index)) == index:
            continue
        rows = f"row {_row(fleet, earlier)} and row {_row(fleet, index)}"
        figures = (record.model_dump(exclude={"ship", "imo"}) for record in (fleet.records[earlier], row))
        if next(figures) == next(figures):
            repeats[index] = f"IMO {imo} in {rows}"
        else:
            message = f"IMO {imo} is in {rows}, with different figures."
            source.faults.append(fleet.fault(index, "imo", message, "Keep one row, or mend the number."))
            repeats[index] = ""
    if same := list(filter(None, repeats.values())):
        source.note(
            f"{fleet.file}: A ship that is listed twice counts once, by its first row: {listed(same)}."
        )
    return set(repeats)


def _check_namesakes(source: Source, fleet: RecordTable[Any]) -> None:
    namesakes: dict[str, list[int]] = {}
    for index, row in enumerate(fleet.records):
        if name := name_of(row):
            namesakes.setdefault(fold(name), []).append(index)
    unsure = []
    for indexes in (indexes for indexes in namesakes.values() if len(indexes) > 1):
        first: dict[tuple[str, int], int] = {}
        for index in indexes:
            row = fleet.records[index]
            earlier = first.setdefault((row.ship_class, row.built), index)
            if earlier != index and not (imo_of(row) and imo_of(fleet.records[earlier])):
                message = f"{quoted(row.ship)} is listed twice, first in row {_row(fleet, earlier)}."
                remedy = "Remove one. If they are two ships, give each its number in a column 'imo'."
                source.faults.append(fleet.fault(index, "ship", message, remedy))
        if not all(imo_of(fleet.records[index]) for index in indexes):
            rows = listed([str(_row(fleet, index)) for index in indexes])
            unsure.append(f"{quoted(fleet.records[indexes[0]].ship)} in row {rows}")
    if unsure:
        source.note(f"{fleet.file}: Counted as different ships, though of one name: {'; '.join(unsure[:8])}.")
