"""The files that a run reads, so that none of its results is written over one."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from scenarios.core.bundled import locate

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
CASE_TABLES = (
    *("case", "classes", "fleet", "trades", "distances", "trade_changes", "ships", "voyages"),
    *("trends", "values", "charters", "payments", "fuels", "retrofits"),
)
"""Every name that a case or a deployment instance reads from its folder unasked."""

_inputs: ContextVar[dict[Path, None] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """One run. What it reads is protected until its end."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def protect(*paths: Path) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.update(dict.fromkeys(paths))


def protect_case(case: str, *companions: str) -> None:
    """Before they are read: a case and its trees. A new file under a table's name would be read next time."""
    place = locate(case)
    folder = place.parent if place.name.lower() == "case.toml" else place
    protect(*(Path(name).expanduser() for name in companions if Path(name).suffix or name == "tree"))
    if not folder.is_dir():
        return protect(place)
    read = {*map(_table_name, CASE_TABLES), "tree", "path", *(_table_name(Path(n).stem) for n in companions)}
    protect(*(file for file in folder.iterdir() if _table_name(file.stem) in read and file.suffix != ".html"))
    protect(*(folder / f"{_table_name(table)}{suffix}" for table in CASE_TABLES for suffix in TABLE_SUFFIXES))


def _table_name(stem: str) -> str:
    return re.sub(r"[ _-]", "", stem).casefold()


def input_at(path: Path) -> Path | None:
    """The input that `path` is, by any name or link, or that lies in it if it is a folder."""
    inputs = _inputs.get()
    if not inputs:
        return None
    target, exists = os.path.realpath(path), path.exists()
    twin = Path(target).with_name(_table_name(path.stem) + path.suffix.lower()) if path.suffix else None
    for known in inputs:
        if known.stem in map(_table_name, CASE_TABLES) and Path(os.path.realpath(known)) == twin:
            return known
        if Path(os.path.realpath(known)).is_relative_to(target) or (
            exists and known.exists() and known.samefile(path)
        ):
            return known
    return None
