"""What `--out` writes: a page, a workbook or a CSV file, by the ending of its name."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sim.output.spreadsheets import write_csv, write_workbook

if TYPE_CHECKING:
    from sim.report.shared.page import Page


def write_output(path: Path, sheets: Mapping[str, pd.DataFrame], build_page: Callable[[], "Page"]) -> None:
    """A CSV file holds the first sheet. The page is built only if it is asked for, as charts take time."""
    kind = path.suffix.lower()
    if kind == ".html":
        build_page().write(path)
    elif kind == ".xlsx":
        write_workbook(path, sheets)
    else:
        write_csv(path, next(iter(sheets.values())))
