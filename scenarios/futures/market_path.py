"""A market's statuses and regimes year by year, to replay in a simulation."""

from pathlib import Path

from scenarios.case.schema import Case
from scenarios.core.errors import Fault
from scenarios.core.records import CalendarYear, Record, Share, unit
from scenarios.futures.lookup import find_table
from scenarios.tables.names import Names, respell
from scenarios.tables.records import RecordTable, read_records
from scenarios.tables.source import Source
from scenarios.tables.spelling import listed


class PathYear(Record):
    """A row of a market path."""

    year: CalendarYear = unit("year", "From the case's start_year + 1 on.")
    status: Share = unit("0 to 1", "The market status in that year.")
    regime: str | None = unit("", "The regime in that year; today's if empty.", None, later=True)
    real_year: CalendarYear | None = unit(
        "year", "The year of a history that is replayed; for the reader only.", None
    )


def read_market_path(path: str | Path, case: Case, years: int | None = None) -> list[PathYear]:
    """The markets of `years` years from `start_year` + 1 on, or of all such years in the file."""
    source, name = find_table(path, case, "path")
    table = read_records(source, name, PathYear)
    if regimes := [regime.name for regime in case.settings.regimes]:
        table = respell(source, table, "regime", Names(regimes), "regime")
    markets: dict[int, PathYear] = {}
    for index, row in enumerate(table.records):
        if row.year in markets:
            source.faults.append(table.fault(index, "year", f"{row.year} is listed twice.", "Keep one."))
        markets[row.year] = row if regimes else row.model_copy(update={"regime": None})
    first = case.settings.start_year + 1
    last = max([first, *markets]) if years is None else first + years - 1
    wanted = range(first, last + 1)
    if table.complete:
        _check_years(source, table, wanted)
    source.raise_faults()
    return [markets[year] for year in wanted]


def _check_years(source: Source, table: RecordTable[PathYear], wanted: range) -> None:
    given = {row.year for row in table.records}
    missing = [str(year) for year in wanted[:1000] if year not in given]
    if missing:
        message = f"The path has no status for {listed(missing, 5)}."
        remedy = f"It must cover {wanted[0]} to {wanted[-1]}, as the case starts in {wanted[0] - 1}."
        if wanted[0] in given:
            remedy += f" Add the years, or simulate {int(missing[0]) - wanted[0]} at most."
        source.faults.append(Fault(message, remedy, table.file, column="year"))
