"""A fault that repeats down a column is one fault, with a count."""

import re
from collections.abc import Iterable
from dataclasses import replace

from scenarios.core.errors import Fault
from scenarios.tables.spelling import listed

_FIGURE = re.compile(r"('.*?')(?=[ .,]|$)|[A-Z]*-?\d[\d.,]*(?:e[-+]?\d+)?")


def once_for_each_column(faults: Iterable[Fault]) -> list[Fault]:
    groups: dict[object, list[Fault]] = {}
    for fault in faults:
        repeats = fault.row is not None and (fault.column is not None or fault.message.startswith("The row"))
        groups.setdefault((fault.file, fault.column, _kind(fault.message)) if repeats else fault, []).append(
            fault
        )
    return [_counted(group) for group in groups.values()]


def _kind(message: str) -> str:
    """The message without the cell that it begins with, and without figures. Names in it still count."""
    message = re.sub(r"^'.*?' ", "", message)
    return _FIGURE.sub(lambda match: match[1] or "#", message)


def _counted(group: list[Fault]) -> Fault:
    first, rows = group[0], list(dict.fromkeys(str(fault.row) for fault in group))
    if len(rows) == 1:
        return first
    return replace(first, message=f"{first.message} This fault is in {len(rows):,} rows: {listed(rows, 5)}.")
