"""A copy of a case with some of its numbers changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.case.consistency import check_fan, reconcile, standing_notices
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError, Loss, suggest
from scenarios.core.records import Record
from scenarios.features.catalogue import TABLES, Settings, multiplier_names
from scenarios.features.places import without_assumed_places
from scenarios.features.reading import Reading
from scenarios.markets.factors import fan_settings
from scenarios.tables.cells import CellReader
from scenarios.tables.columns import SPREAD, Column, columns_of
from scenarios.tables.headings import ColumnMapping, Heading, Vocabulary
from scenarios.tables.keys import Conformer, Key, assign, flatten, join_key, split_key
from scenarios.tables.names import Names
from scenarios.tables.numbers import Notation
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted


def change(case: Case | str | Path, changes: Mapping[str, Any]) -> Case:
    """A checked copy of the case with new values. Raises InputError with every fault.

    A key is a setting (`fuel_price`, `market.status`, `market.effects.demand.2`), or a table, a row and a
    column (`classes.C2600.opex`, `trades.*.demand`, `fleet.C2600.2008.count`). A value may be a function of
    the old one, and None empties a cell.
    """
    case = load_case(case)
    renewed = (*case.assumed.notices, *standing_notices(case))
    about_files = [notice for notice in case.notices if notice not in renewed]
    case = replace(case, settings=without_assumed_places(case.settings, case.assumed))
    source = Source(Path(case.name))
    leaves = list(_leaves(changes))
    for key, value in leaves:
        with source.collecting():
            _refuse_replaced(case, key)
            case = _change_rows(case, key, value) if _table_of(key) else _change_setting(case, key, value)
    case = _with_chances_filled(case, [key for key, _ in leaves]) if not source.faults else case
    tables = {name: RecordTable(name, getattr(case, name)) for name in TABLES}
    reconcile(reading := Reading(source, Document(""), case.settings, tables))
    records: dict[str, Any] = {name: table.records for name, table in tables.items()}
    case = replace(case, settings=reading.settings, assumed=reading.assumed, **records)
    check_fan(source, case, None)
    source.raise_faults()
    losses = [note for note in source.notices if isinstance(note, Loss) and note not in case.assumed.notices]
    about_files += [
        new for new in losses if not any(old.endswith(new.partition(": ")[2]) for old in about_files)
    ]
    return replace(case, notices=(*about_files, *case.assumed.notices, *standing_notices(case)))


def current(case: Case, key: str) -> Any:
    """The present value under a key of `change`. None if it is empty, or if the key's rows differ."""
    parts = split_key(key)
    if table := _table_of(parts):
        heading, records = _heading(case, table, parts), getattr(case, table)
        values = {_cell(records[index], heading) for index in _rows(case, table, parts)}
        return values.pop() if len(values) == 1 else None
    return _setting(case, parts)


def _leaves(changes: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in changes.items():
        # A name below the top is whole already, dots and all.
        key = (*above, str(name)) if above else split_key(name)
        if not key:
            raise InputError(Fault("A change has no key.", "Name a setting, such as fuel_price."))
        if isinstance(value, Mapping):
            yield from _leaves(value, key)
        else:
            yield key, value


def _table_of(key: Key) -> str | None:
    return next((table for table in TABLES if key and fold(table) == fold(key[0])), None)


def _fault(key: Key, message: str, remedy: str = "") -> Fault:
    return Fault(f"{quoted(join_key(key))}: {message}", remedy)


def _refuse_replaced(case: Case, key: Key) -> None:
    """A sweep over such a number would show that nothing depends on it."""
    is_price = tuple(map(fold, key)) == (fold("fuel_price"),)
    if case.fuels and (is_price or (_table_of(key) == "classes" and fold(key[-1]) == fold("co2_factor"))):
        remedy = f"Change fuels.{case.fuels[0].name}.{'price' if is_price else 'co2'}, or * for every fuel."
        raise InputError(_fault(key, "The fuels table replaces it.", remedy))


def _remake(record: type[Any], values: dict[str, Any], key: Key) -> Any:
    conformer = Conformer(record, CellReader(Notation(".")))
    made = conformer.make(values)
    if made is None:
        raise InputError(*(_fault(key, message, remedy) for _, message, remedy in conformer.problems))
    return made


def _new_value(key: Key, value: Any, old: Any) -> Any:
    if callable(value) and old is None:
        raise InputError(_fault(key, "It has no value to start from.", "Give a number."))
    value = value(old) if callable(value) else value
    return value.tolist() if hasattr(value, "tolist") else value


def _setting(case: Case, key: Key) -> Any:
    settings = case.settings.model_copy(update={"fan": fan_settings(case)})
    values = {join_key(name): value for name, value in flatten(settings.model_dump())}
    for name, value in values.items():
        if fold(name) == fold(join_key(key)):
            return value
    raise InputError(_fault(key, "There is no such number.", suggest(join_key(key), values)))


def _change_setting(case: Case, key: Key, value: Any) -> Case:
    values = case.settings.model_dump(by_alias=True)
    if fold(".".join(key[:2])) in ("fan.factors", "fan.correlations"):
        values["fan"] = fan_settings(case).model_dump()
    assign(values, key, _new_value(key, value, _setting(case, key) if callable(value) else None))
    return replace(case, settings=_remake(Settings, values, key))


def _with_chances_filled(case: Case, keys: list[Key]) -> Case:
    """A sweep moves one of a regime's chances, and the others must make room."""
    regimes = list(case.settings.regimes)
    for place, regime in enumerate(regimes):
        own = ("regimes", str(place + 1), "next")
        changed = [fold(key[3]) for key in keys if len(key) == 4 and tuple(map(fold, key[:3])) == own]
        if len(changed) == 1:
            given = {name: odds for name, odds in regime.next.items() if fold(name) in changed}
            others = {name: odds for name, odds in regime.next.items() if name not in given and odds}
            others = others or ({} if fold(regime.name) in changed else {regime.name: 1.0})
            scale = (1 - sum(given.values())) / (sum(others.values()) or 1)
            filled = regime.next | {name: odds * scale for name, odds in others.items()}
            regimes[place] = regime.model_copy(update={"next": filled})
    return replace(case, settings=case.settings.model_copy(update={"regimes": tuple(regimes)}))


def _heading(case: Case, table: str, key: Key) -> Heading:
    columns = columns_of(TABLES[table])
    if len(key) < 3:
        raise InputError(
            _fault(key, "This names no cell.", f"Write {table}.ROW.COLUMN, with * for every row.")
        )
    if SPREAD in TABLES[table].model_fields and fold(key[-1]) != "year":
        names = Names(multiplier_names(case))
        if (name := names.find(key[-1])) is None:
            raise InputError(_fault(key, "There is no such multiplier.", names.suggest(key[-1])))
        return Heading(name, next(column for column in columns if column.field == SPREAD), cargo=name)
    heading = Vocabulary(columns, ColumnMapping()).recognise(key[-1])
    if heading is None or heading.unit or heading.loose:
        raise InputError(_fault(key, "There is no such column.", suggest(key[-1], [c.name for c in columns])))
    return heading


def _rows(case: Case, table: str, key: Key) -> list[int]:
    _heading(case, table, key)
    wanted = ".".join(key[1:-1])
    names = [
        [".".join(_as_written(getattr(record, field)) for field in fields) for fields in record.row_names]
        for record in getattr(case, table)
    ]
    rows = [index for index, own in enumerate(names) if wanted == "*" or fold(wanted) in map(fold, own)]
    if not rows:
        raise InputError(
            _fault(key, f"There is no row {quoted(wanted)}.", suggest(wanted, [own[0] for own in names]))
        )
    return rows


def _as_written(cell: Any) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell)


def _cell(record: Record, heading: Heading) -> Any:
    value = getattr(record, heading.column.field)
    return value.get(heading.cargo) if heading.cargo else value


def _change_rows(case: Case, key: Key, value: Any) -> Case:
    table = _table_of(key) or ""
    heading, records = _heading(case, table, key), list(getattr(case, table))
    rows = _rows(case, table, key)
    if heading.column.field == "count" and len(rows) > 1 and not callable(value) and key[1] != "*" and value:
        raise InputError(_fault(key, f"This names {len(rows)} rows.", "Name one ship or one row's cohort."))
    for index in rows:
        values = records[index].model_dump()
        for holder, name in _holders(values, heading, scaling=callable(value)):
            if callable(value) and holder.get(name) is None:
                _refuse_other_form(key, records[index], heading.column)
                if len(rows) > 1:
                    continue
            holder[name] = _new_value(key, value, holder.get(name))
            if holder[name] is None:
                del holder[name]
        if value is None and heading.column.needed_with and getattr(case, heading.column.needed_with):
            raise InputError(_fault(key, "A value is needed here."))
        assumed = {
            name: old for name, old in records[index].assumed_cells.items() if name != heading.column.field
        }
        records[index] = _remake(TABLES[table], _as_given(records[index], values, heading.column), key)
        records[index] = records[index].assuming(**assumed) if assumed else records[index]
    changed: dict[str, Any] = {table: tuple(records)}
    return replace(case, **changed)


def _holders(values: dict[str, Any], heading: Heading, scaling: bool) -> list[tuple[dict[str, Any], str]]:
    """Where the cell is kept. A function of `demand` applies to each cargo's, if the trade has types."""
    field = heading.column.field
    if heading.cargo:
        return [(values[field], heading.cargo)]
    if scaling and field == "demand" and values["cargo_demand"]:
        return [(values["cargo_demand"], cargo) for cargo in values["cargo_demand"]]
    return [(values, field)]


def _as_given(record: Record, values: dict[str, Any], changed: Column) -> dict[str, Any]:
    """One form of each daily or yearly figure, and no stand-in for a column that the case does without."""
    dropped = set()
    for column in columns_of(type(record)):
        is_daily = (
            column.daily_for and (getattr(record, column.field) or values.get(column.field)) is not None
        )
        if is_daily:
            dropped.add(column.field if changed.field == column.daily_for else column.daily_for)
        if column.needed_with and column != changed and column.field not in record.model_fields_set:
            dropped.add(column.field)
    return {field: value for field, value in values.items() if field not in dropped}


def _refuse_other_form(key: Key, record: Record, column: Column) -> None:
    """Skipping a row that has the figure by the day, or by the year, would leave it unchanged unseen."""
    for other in columns_of(type(record)):
        is_twin = column.field == other.daily_for or other.field == column.daily_for
        if is_twin and getattr(record, other.field):
            raise InputError(_fault(key, f"A row has this figure as {other.name}.", "Change that instead."))
