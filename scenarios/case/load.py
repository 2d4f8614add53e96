"""Reading a renewal case."""

from pathlib import Path

from scenarios.bundled import locate
from scenarios.case.schema import Case, Distance, FleetRow, Settings, ShipClass, Trade, TradeChange
from scenarios.tables.records import read_records
from scenarios.tables.settings import read_settings
from scenarios.tables.source import open_source


def load_case(case: str | Path | Case) -> Case:
    """Read a folder, a workbook or a bundled example. Raises InputError with every fault in it."""
    if isinstance(case, Case):
        return case
    source = open_source(locate(case))
    settings = read_settings(source, Settings)
    classes = read_records(source, "classes", ShipClass)
    fleet = read_records(source, "fleet", FleetRow)
    trades = read_records(source, "trades", Trade)
    distances = read_records(source, "distances", Distance, required=False)
    changes = read_records(source, "trade_changes", TradeChange, required=False)
    source.raise_faults()
    assert settings is not None
    path = source.path.resolve()
    tables = (classes.records, fleet.records, trades.records, distances.records, changes.records)
    return Case(path.stem, settings, *tables, source=path, notices=tuple(source.notices))
