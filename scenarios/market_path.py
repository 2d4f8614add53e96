"""A market's statuses year by year, to replay in a simulation."""

import csv
from pathlib import Path

from scenarios.case.schema import Case


def read_market_path(path: str | Path, case: Case, years: int | None = None) -> list[float]:
    """The statuses of `years` years from `start_year` + 1 on, or of all the years in the file."""
    return [float(row["status"]) for row in csv.DictReader(Path(path).read_text().splitlines())][:years]
