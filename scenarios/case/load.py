"""Reading a renewal case."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.case.consistency import check_fan, named_multipliers, reconcile, standing_notices
from scenarios.case.schema import Case
from scenarios.core.bundled import locate
from scenarios.core.errors import Fault, InputError, Loss
from scenarios.core.inputs import CASE_TABLES
from scenarios.features.catalogue import (
    DESCRIPTIVE,
    LATER_TABLES,
    REQUIRED_TABLES,
    TABLES,
    Settings,
)
from scenarios.features.places import stand_ins
from scenarios.features.reading import Reading
from scenarios.tables.columns import SPREAD
from scenarios.tables.records import RecordTable, read_forgiving, read_records, table_columns
from scenarios.tables.settings import Document, make_settings, read_document
from scenarios.tables.source import Source, open_source
from scenarios.tables.spelling import fold
from scenarios.tables.strangers import is_users_own, note_misnamed


def load_case(case: str | Path | Case) -> Case:
    """Read a folder, a workbook or a bundled example. Raises InputError with every fault in it."""
    if isinstance(case, Case):
        return case
    source = open_source(locate(case))
    read = _read_case(source)
    source.raise_faults()
    assert read is not None
    return read


def is_deployment(source: Source) -> bool:
    return source.has("voyages") and not source.has("fleet")


def _read_case(source: Source) -> Case | None:
    """None if there are faults, which are left in the source."""
    if is_deployment(source):
        message = "This is a deployment instance, not a renewal case."
        raise InputError(Fault(message, "Use `fleethorizon deploy` for it.", str(source.path)))
    document = read_document(source)
    if document is None and not any(map(source.has, TABLES)):
        remedy = "A case has settings and the tables classes and fleet. `fleethorizon init` writes one."
        raise InputError(Fault("There is no case here.", remedy, str(source.path)))
    settings = make_settings(source, document, Settings) if document else None
    tables = _read_tables(source, settings, document)
    reconcile(reading := Reading(source, document or Document(""), settings, tables))
    if reading.settings is None or not all(table.complete for table in tables.values()):
        return None
    records: dict[str, Any] = {name: table.records for name, table in tables.items()}
    path = source.path.resolve()
    case = Case(
        name=path.name if path.is_dir() else path.stem,
        settings=reading.settings,
        source=path,
        assumed=reading.assumed,
        **records,
    )
    check_fan(source, case, document.file if document else None)
    return None if source.faults else replace(case, notices=(*source.notices, *standing_notices(case)))


def _read_tables(
    source: Source, settings: Settings | None, document: Document | None
) -> dict[str, RecordTable[Any]]:
    tables: dict[str, RecordTable[Any]] = {}
    for_empty = stand_ins(settings, document)
    has_emissions = document is not None and "emissions" in map(fold, document.values)
    for name, record in TABLES.items():
        multipliers = named_multipliers(settings, tables) if SPREAD in record.model_fields else []
        # Its headings hold the names of other parts.
        if multipliers is None or (multipliers and has_emissions and settings is None):
            tables[name] = RecordTable(source.label(name), complete=False)
            continue
        columns = table_columns(source, record, multipliers)
        if name in LATER_TABLES:
            note_misnamed(source, name, columns, CASE_TABLES)
        if name in LATER_TABLES and is_users_own(source, name, columns):
            tables[name] = RecordTable(source.label(name))
        elif name == "classes" and not (has_emissions or source.has("fuels")):
            tables[name] = read_forgiving(source, name, record, (*DESCRIPTIVE, "port_fuel"))
        else:
            required = name in REQUIRED_TABLES
            tables[name] = read_records(
                source,
                name,
                record,
                required=required,
                multipliers=multipliers,
                stand_ins=for_empty.get(name),
            )
    if source.has("regimes"):
        source.note(
            Loss(f"{source.label('regimes')}: Not used. Regimes are settings, such as regimes.1.name.")
        )
    return tables
