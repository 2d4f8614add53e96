"""Settings: a TOML file, or a sheet of keys and values."""

import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from scenarios.errors import Fault, InputError
from scenarios.records import Record
from scenarios.tables.source import Source

R = TypeVar("R", bound=Record)


def read_toml(path: Path, record: type[R]) -> R:
    """A TOML file by itself."""
    try:
        return record.model_validate(tomllib.loads(path.read_text()))
    except ValidationError as error:
        raise InputError(*(Fault(f"{e['loc']}: {e['msg']}", "", str(path)) for e in error.errors())) from None


def read_settings(source: Source, record: type[R]) -> R | None:
    """A folder's `case.toml`, or a workbook's `case` sheet. None if it has faults, which go to the source."""
    try:
        return read_toml(source.path / "case.toml", record)
    except InputError as error:
        source.faults += error.faults
        return None
