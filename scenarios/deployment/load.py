"""Reading a deployment instance."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.core.bundled import locate
from scenarios.core.errors import Fault, InputError
from scenarios.deployment.consistency import (
    InstanceTables,
    check_tariffs,
    note_idle_loads,
    reconcile,
    respell_eu_places,
)
from scenarios.deployment.schema import TABLES, Instance, Prices
from scenarios.tables.records import RecordTable, read_records
from scenarios.tables.settings import Document, make_settings, read_document
from scenarios.tables.source import Source, open_source

EXAMPLE = "atlantic"
_RENEWAL_TABLES = ("fuels", "retrofits")


def load_instance(instance: str | Path | Instance) -> Instance:
    """Read a folder, a workbook or a bundled example, or check one built in memory. Raises InputError."""
    if isinstance(instance, Instance):
        tables: dict[str, Any] = {name: RecordTable(name, tuple(getattr(instance, name))) for name in TABLES}
        source = Source(Path(instance.name))
        check_tariffs(source, instance)
        parts = _sound_parts(source, Document("prices"), instance.prices, InstanceTables(**tables))
        return replace(instance, **parts)
    source = open_source(locate(instance))
    if not (source.has("voyages") or source.has("ships")):
        message = (
            "This is a renewal case." if source.has("fleet") else "There is no deployment instance here."
        )
        remedy = (
            f"An instance has settings and the tables classes, ships, trades and voyages. Try '{EXAMPLE}'."
        )
        raise InputError(Fault(message, remedy, str(source.path)))
    document = read_document(source)
    prices = make_settings(source, document, Prices) if document else None
    tables = {
        name: read_records(source, name, kind, required=name != "distances") for name, kind in TABLES.items()
    }
    for table in filter(source.has, _RENEWAL_TABLES):
        source.note(
            f"{source.label(table)}: Not used. `deploy` sails each class as it is, on one fuel at fuel_price."
        )
    parts = _sound_parts(source, document, prices, InstanceTables(**tables))
    path = source.path.resolve()
    return Instance(path.name if path.is_dir() else path.stem, notices=tuple(source.notices), **parts)


def _sound_parts(
    source: Source, document: Document | None, prices: Prices | None, tables: InstanceTables
) -> dict[str, Any]:
    """Settings that could not be read are None, and have left their faults in the source."""
    tables = reconcile(source, tables)
    if document and prices:
        prices = respell_eu_places(source, document, prices, tables)
        note_idle_loads(source, document, prices, tables)
    source.raise_faults()
    return {"prices": prices} | {name: table.records for name, table in tables._asdict().items()}
