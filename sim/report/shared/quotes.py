"""Rates, prices and other assumptions as text, each in its own unit."""

from collections.abc import Iterable

from sim.output import formats


def unit_heading(unit: str) -> str:
    return "$M" if unit == "$" else unit


def quote(value: float, unit: str) -> str:
    """A bare number, for a row or a column that has `unit_heading`."""
    if unit == "$":
        return formats.millions(value)
    if unit == "share":
        return f"{round(100 * value, 2):g}%"
    if unit in ("status", "years"):
        return f"{round(value, 3):g}"
    if value >= formats.MILLION:
        return f"{formats.millions(value, 2)}M"
    return formats.number(value, 0 if value >= 100 else 1)


def quoted_for(subjects: Iterable[tuple[str, str]]) -> str:
    """Which class, trade or fuel stands for each kind of price."""
    named = "; ".join(f"{name} ({subject})" for name, subject in subjects if subject)
    return f"What is quoted: {named}." if named else ""
