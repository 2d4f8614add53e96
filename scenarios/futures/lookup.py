"""Finding a tree or a market path that goes with a case."""

from pathlib import Path

from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import CASE_TABLES, TABLE_SUFFIXES, guarding_inputs
from scenarios.core.limits import MAX_FILE_BYTES
from scenarios.tables.decoding import read_bytes
from scenarios.tables.source import FileSource, Source, open_source
from scenarios.tables.spelling import fold
from scenarios.tables.workbook import is_workbook


def find_table(name: str | Path, case: Case, table: str) -> tuple[Source, str]:
    """The source that holds `name`, and what it calls the table.

    That is the file, if it exists; else the case's own file or sheet of that name, with or without `.csv`.
    """
    path = Path(name).expanduser()
    if path.suffix and path.is_file():
        return FileSource(path), table
    if case.source is not None and case.source.is_dir() and (case.source / path).is_file():
        return FileSource(case.source / path), table
    if case.source is not None and case.source.exists() and len(path.parts) == 1:
        source = open_source(case.source)
        stem = path.stem if path.suffix.lower() in TABLE_SUFFIXES else path.name
        if source.has(stem):
            return source, stem
    if path.is_file():
        return FileSource(path), table
    remedy = f"It is neither in the working folder nor in the case '{case.name}'."
    raise InputError(Fault("There is no such file.", remedy, str(name)))


@guarding_inputs()  # To look into a file is not to take it as an input.
def holds_input(path: Path) -> bool:
    """Whether a file is a case, one of a case's tables, a tree or a market path."""
    if fold(path.stem) in map(fold, CASE_TABLES) and any(path.parent.glob("[cC]ase.*")):
        return True
    headings = [("node", "parent", "probability"), ("year", "status")]
    try:
        if is_workbook(read_bytes(path, MAX_FILE_BYTES)) and open_source(path).has("classes"):
            return True
        grids = [(FileSource(path).grid("", known), known) for known in headings]
    except InputError:
        return False
    return any(
        grid.find_headings(known)[1] == len(known) and not grid.find_headings(["policy"])[1]
        for grid, known in grids
    )
