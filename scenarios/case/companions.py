"""Finding a tree or a market path that goes with a case."""

from pathlib import Path

from scenarios.case.schema import Case
from scenarios.errors import Fault, InputError
from scenarios.inputs import TABLE_SUFFIXES
from scenarios.tables.source import FileSource, Source, open_source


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
