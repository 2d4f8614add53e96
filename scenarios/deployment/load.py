"""Reading a deployment instance."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.core.bundled import locate
from scenarios.core.errors import Fault, InputError
from scenarios.deployment.consistency import InstanceTables, reconcile
from scenarios.deployment.schema import TABLES, Instance, Prices
from scenarios.tables.records import RecordTable, read_records
from scenarios.tables.settings import read_settings
from scenarios.tables.source import Source, open_source

EXAMPLE = "atlantic"


def load_instance(instance: str | Path | Instance) -> Instance:
    """Read a folder, a workbook or a bundled example, or check one built in memory. Raises InputError."""
    if isinstance(instance, Instance):
        tables: dict[str, Any] = {name: RecordTable(name, tuple(getattr(instance, name))) for name in TABLES}
        return replace(instance, **_sound_records(Source(Path(instance.name)), InstanceTables(**tables)))
    source = open_source(locate(instance))
    if not (source.has("voyages") or source.has("ships")):
        message = (
            "This is a renewal case." if source.has("fleet") else "There is no deployment instance here."
        )
        remedy = (
            f"An instance has settings and the tables classes, ships, trades and voyages. Try '{EXAMPLE}'."
        )
        raise InputError(Fault(message, remedy, str(source.path)))
    prices = read_settings(source, Prices)
    tables = {
        name: read_records(source, name, kind, required=name != "distances") for name, kind in TABLES.items()
    }
    records = _sound_records(source, InstanceTables(**tables))
    assert prices is not None
    path = source.path.resolve()
    return Instance(
        path.name if path.is_dir() else path.stem, prices, notices=tuple(source.notices), **records
    )


def _sound_records(source: Source, tables: InstanceTables) -> dict[str, Any]:
    tables = reconcile(source, tables)
    source.raise_faults()
    return {name: table.records for name, table in tables._asdict().items()}
