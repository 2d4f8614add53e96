"""The emission rules' own figures, which come with the package in `regulations.toml`."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any


@cache
def regulations() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def by_year(figures: dict[str, float]) -> dict[int, float]:
    """TOML's keys are text."""
    return {int(year): figure for year, figure in figures.items()}


def in_force(steps: Mapping[int, float], year: int) -> float | None:
    """Each figure holds from its year until the next, and none before the first."""
    return steps.get(max((first for first in steps if first <= year), default=0))
