"""The emission rules' own figures, which come with the package in `regulations.toml`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def regulations() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def by_year(figures: dict[str, float]) -> dict[int, float]:
    """TOML's keys are text."""
    return {int(year): figure for year, figure in figures.items()}
