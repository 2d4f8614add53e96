"""Names that one table gives and another refers to, in any letter case and spacing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from scenarios.core.errors import suggest
from scenarios.core.limits import MAX_FAULTS
from scenarios.tables.records import R, RecordTable
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted

_MOST_TO_COMPARE = 2_000


class Names:
    """Known names. The first spelling of each is the one that is kept."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._exact = dict.fromkeys(known)
        self._folded = {fold(name): name for name in reversed(self._exact)}

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._folded.get(fold(name))

    def learn(self, name: str) -> str:
        known = self._folded.setdefault(fold(name), name)
        self._exact[known] = None
        return known

    def suggest(self, name: str) -> str:
        return suggest(name[:100], islice(self, _MOST_TO_COMPARE))


def names_in(table: RecordTable[R], field: str = "name") -> Names | None:
    """None if some name could not be read, as then no reference to it can be called wrong."""
    names = [name for _, name in table.values(field)]
    return Names(names) if table.whole and len(names) == len(table.records) + len(table.rejected) else None


def check_unique(source: Source, table: RecordTable[R], field: str) -> None:
    first: dict[str, int | None] = {}
    for row, name in table.values(field):
        if (key := fold(name)) in first:
            earlier = first[key]
            message = f"{quoted(name)} is listed twice{f', first in row {earlier}' if earlier else ''}."
            source.faults.append(table.fault_at(row, field, message, "Remove one, or give it another name."))
        first.setdefault(key, row)


def respell(
    source: Source,
    table: RecordTable[R],
    field: str,
    names: Names,
    noun: str = "name",
    *,
    learn: bool = False,
) -> RecordTable[R]:
    """The table with `field`, a name or a tuple of them, in the known spelling.

    An unknown name is a fault, and stays as it is. With `learn` it becomes known instead.
    """
    spelling: dict[str, str] = {}
    unknown: dict[str, list[int | None]] = {}
    for row, value in table.values(field):
        for name in [value] if isinstance(value, str) else value:
            if known := spelling.get(name) or (names.learn(name) if learn else names.find(name)):
                spelling[name] = known
            else:
                unknown.setdefault(name, []).append(row)
    for name, rows in islice(unknown.items(), MAX_FAULTS + 1):
        others = f" It is in {len(rows):,} rows." if len(rows) > 1 else ""
        message = f"There is no {noun} {quoted(name)}.{others}"
        source.faults.append(table.fault_at(rows[0], field, message, names.suggest(name)))
    return replace(table, records=tuple(_respelt(record, field, spelling) for record in table.records))


def _respelt(record: R, field: str, spelling: dict[str, str]) -> R:
    old = getattr(record, field)
    new = (
        tuple(spelling.get(name, name) for name in old) if isinstance(old, tuple) else spelling.get(old, old)
    )
    return record if new == old else record.model_copy(update={field: new})
