"""Where tables come from: a folder of files, or the sheets of one workbook."""

from dataclasses import dataclass, field
from pathlib import Path

from scenarios.errors import Fault, InputError


@dataclass
class Source:
    """A folder or a workbook being read. It collects the faults, so that the user sees them all at once."""

    path: Path
    faults: list[Fault] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def has(self, table: str) -> bool:
        return (self.path / f"{table}.csv").is_file()

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)


def open_source(path: str | Path) -> Source:
    if not Path(path).exists():
        raise InputError(Fault("There is no such folder or workbook.", "Check the path.", str(path)))
    return Source(Path(path))
