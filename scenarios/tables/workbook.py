"""The sheets of a workbook, in any of its forms."""

from collections.abc import Iterator
from contextlib import contextmanager

from scenarios.core.errors import Fault, InputError
from scenarios.tables.books.package import unpack
from scenarios.tables.books.sheet import Book
from scenarios.tables.grid import Grid
from scenarios.tables.spelling import tidy

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        with _refusing_damage(file):
            self._book = _open(data, file)

    @property
    def sheets(self) -> list[str]:
        return list(self._book.sheets)

    @property
    def visible_sheets(self) -> list[str]:
        return [sheet for sheet, visible in self._book.sheets.items() if visible] or self.sheets

    def label(self, sheet: str) -> str:
        return f"{self.file}, sheet '{tidy(sheet)}'"

    def grid(self, sheet: str) -> Grid:
        file = self.label(sheet)
        with _refusing_damage(file):
            return self._book.read(sheet, file).grid(file, self._book.day_zero)


def _open(data: bytes, file: str) -> Book:
    """By its content, as files are often misnamed. Each reader is imported only for its own form."""
    if data.startswith(_OLD_OR_LOCKED):
        from scenarios.tables.books.xls import XlsBook

        return XlsBook(data)
    parts = unpack(data, file)
    if "content.xml" in parts:
        from scenarios.tables.books.ods import OdsBook

        return OdsBook(parts)
    from scenarios.tables.books.xlsx import XlsxBook

    return XlsxBook(data, parts)


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Zip, XML and Rust each fail in their own ways, and a Rust panic is no Exception.
        message = "This is not an .xlsx, .xls or .ods workbook, or it is damaged or has a password."
        remedy = "Open it in a spreadsheet program and save it as .xlsx, without a password."
        raise InputError(Fault(message, remedy, file)) from None
