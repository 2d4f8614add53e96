"""Where tables come from: a folder of files, or the sheets of one workbook."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.core import limits
from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import TABLE_SUFFIXES
from scenarios.tables.decoding import Decoder, read_bytes
from scenarios.tables.delimited import split_text
from scenarios.tables.grid import Grid
from scenarios.tables.headings import ColumnMapping
from scenarios.tables.repeats import once_for_each_column
from scenarios.tables.spelling import fold, is_one_slip, listed, quoted
from scenarios.tables.workbook import Workbook, is_workbook


class Source:
    """Tables being read. It collects the faults, so that the user sees them all at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.faults: list[Fault] = []
        self.notices: list[str] = []
        self.mappings: dict[str, ColumnMapping] = {}
        self.class_names: dict[str, str] = {}
        self.currencies: dict[str, str] = {}
        self.cargo_units: dict[str, str] = {}
        self.decoder = Decoder(self.notices)

    def tables(self) -> list[str]:
        """The names of the tables, as the user spelt them."""
        raise NotImplementedError

    def label(self, table: str) -> str:
        """The table's place, for a message."""
        raise NotImplementedError

    def grid(self, table: str, known: Collection[str]) -> Grid:
        """The cells of a table that the source has. `known` are its folded headings."""
        raise NotImplementedError

    def has(self, table: str) -> bool:
        return fold(table) in map(fold, self.tables())

    def misspelt(self, table: str) -> str | None:
        return next((name for name in self.tables() if is_one_slip(fold(name), fold(table))), None)

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def note_currency(self, currency: str, file: str) -> None:
        if currency in self.currencies:
            return
        if self.currencies:
            other, place = next(iter(self.currencies.items()))
            message = f"Amounts here are in {currency}, and in {place} they are in {other}."
            self.faults.append(Fault(message, "Use one currency throughout.", file))
        elif currency != "$":
            self.note(f"{file}: Amounts in {currency} are not converted, though results are labelled $.")
        self.currencies[currency] = file

    def note_cargo_unit(self, unit: str, place: str) -> None:
        other = next(iter(self.cargo_units), unit)
        if other != unit:
            message = f"{place} counts cargo in {unit}, and {self.cargo_units[other]} in {other}."
            self.faults.append(Fault(message, "Use one cargo unit throughout."))
        self.cargo_units.setdefault(unit, place)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults of an InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def raise_faults(self) -> None:
        """Raise the faults, file by file and row by row, if there are any."""
        files = {file: place for place, file in enumerate(dict.fromkeys(f.file for f in self.faults))}
        seen: Counter[str | None] = Counter()
        shown = []
        in_order = sorted(dict.fromkeys(self.faults), key=lambda fault: (files[fault.file], fault.row or 0))
        for fault in once_for_each_column(in_order):
            seen[fault.file] += 1
            if seen[fault.file] <= limits.MAX_FAULTS:
                shown.append(fault)
            elif seen[fault.file] == limits.MAX_FAULTS + 1:
                shown.append(Fault("There are more faults.", "Mend these first.", fault.file))
        if shown:
            raise InputError(*shown)

    def _read_file(self, path: Path, table: str, known: Collection[str]) -> Grid:
        data = read_bytes(path, limits.MAX_FILE_BYTES)
        if is_workbook(data):
            return _best_sheet(self, Workbook(data, str(path)), table, known)
        return split_text(self.decoder.decode(data, str(path)), str(path), known)


class FolderSource(Source):
    def files(self, suffixes: Collection[str] = TABLE_SUFFIXES) -> list[Path]:
        return sorted(file for file in self.path.iterdir() if file.suffix.lower() in suffixes)

    def tables(self) -> list[str]:
        return [file.stem for file in self.files()]

    def label(self, table: str) -> str:
        return str(next(iter(self._named(table)), self.path / f"{table}.csv"))

    def grid(self, table: str, known: Collection[str]) -> Grid:
        files = self._named(table)
        _refuse_twins([file.name for file in files], table, str(self.path))
        return self._read_file(files[0], table, known)

    def _named(self, table: str) -> list[Path]:
        return [file for file in self.files() if fold(file.stem) == fold(table)]


class WorkbookSource(Source):
    def __init__(self, path: Path, data: bytes) -> None:
        super().__init__(path)
        self._book = Workbook(data, str(path))

    def tables(self) -> list[str]:
        return [_table_name(sheet) for sheet in self._book.sheets]

    def label(self, table: str) -> str:
        return self._book.label(next(iter(_sheets_named(self._book, table)), table))

    def grid(self, table: str, known: Collection[str]) -> Grid:
        return _best_sheet(self, self._book, table, known)


class FileSource(Source):
    """One table in a file of any name."""

    def tables(self) -> list[str]:
        return [self.path.stem]

    def has(self, table: str) -> bool:
        return True

    def label(self, table: str) -> str:
        return str(self.path)

    def grid(self, table: str, known: Collection[str]) -> Grid:
        return self._read_file(self.path, table, known)


def open_source(path: str | Path) -> Source:
    """A folder or a workbook. A folder's `case.toml` stands for the folder."""
    path = Path(path)
    if path.name.lower() == "case.toml" and path.is_file():
        path = path.parent
    if path.is_dir():
        return FolderSource(path)
    data = read_bytes(path, limits.MAX_FILE_BYTES)
    if not is_workbook(data):
        remedy = "Name the folder that holds the tables, or a workbook with a sheet for each."
        raise InputError(Fault("This is neither a folder nor a workbook.", remedy, str(path)))
    return WorkbookSource(path, data)


def _table_name(sheet: str) -> str:
    return Path(sheet).stem if sheet.lower().endswith((".csv", ".toml")) else sheet


def _sheets_named(book: Workbook, table: str) -> list[str]:
    return [sheet for sheet in book.sheets if fold(_table_name(sheet)) == fold(table)]


def _best_sheet(source: Source, book: Workbook, table: str, known: Collection[str]) -> Grid:
    """The sheet with the table's name, or else the visible one with most of its headings."""
    named = _sheets_named(book, table)
    grids = [book.grid(sheet) for sheet in named or book.visible_sheets]
    scores = [(grid.find_headings(known)[1], bool(grid.rows)) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if not best or not best[0].rows:
        return Grid(book.file, [])
    if len(best) > 1:
        remedy = f"Name one sheet '{table}', or save it in a file of its own."
        raise InputError(Fault(f"{len(best)} sheets could be the one to read.", remedy, book.file))
    if not named and sum(score[0] > 1 for score in scores) > 1:
        source.note(f"{best[0].file} was taken for the {table} table, as it has most of its headings.")
    if named and named[0] not in book.visible_sheets:
        source.note(
            f"{best[0].file}: Hidden, but read like the others. Delete a sheet that should not count."
        )
    return best[0]


def _refuse_twins(names: list[str], table: str, folder: str) -> None:
    if len(names) > 1:
        message = f"Each of {listed([quoted(name) for name in names])} could be the {table} table."
        raise InputError(Fault(message, "Keep one of them in the folder.", folder))
