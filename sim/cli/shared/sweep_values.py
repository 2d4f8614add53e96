"""Reading `--vary KEY=VALUES`."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.case.change import current
from scenarios.case.schema import Case
from scenarios.core.amounts import dollars, share
from scenarios.core.errors import Fault, InputError

_FORMS = (
    "Write KEY=400,500,600, or KEY=FROM:TO:POINTS, where a value may be 2.5M, 8% or a change such as +20%."
)
_DEFAULT_POINTS = 5
_MOST_POINTS = 1000


def read_values(case: Case, texts: Sequence[str]) -> dict[str, list[float]]:
    """The values of each key. A percentage with a sign is a change from the case's own value."""
    vary: dict[str, list[float]] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.rpartition("="))
        try:
            if not key:
                raise ValueError(text)
            found = _range(case, key, values) if ":" in values else _list(case, key, values.split(","))
        except InputError:
            raise
        except ValueError:
            raise InputError(Fault(f"'{text}' is not a key with numbers.", _FORMS)) from None
        vary.setdefault(key, []).extend(float(f"{value:.12g}") for value in found)
    return vary


def _range(case: Case, key: str, text: str) -> list[float]:
    first, last, *rest = text.split(":")
    (points,) = map(int, rest or [str(_DEFAULT_POINTS)])
    if not 2 <= points <= _MOST_POINTS:
        raise InputError(Fault(f"'{text}' asks for {points} points.", f"Ask for 2 to {_MOST_POINTS}."))
    start, stop = _list(case, key, [first, last])
    return np.linspace(start, stop, points).tolist()


def _list(case: Case, key: str, texts: list[str]) -> list[float]:
    plain = [text.strip().replace("−", "-") for text in texts]
    # One sign makes every percentage a change, so that -20%,0%,20% reads as it is meant.
    is_change = any(text.endswith("%") and text[0] in "+-" for text in plain)
    values = [
        dollars(text)
        if not text.endswith("%")
        else _own(case, key) * (1 + share(text))
        if is_change
        else share(text)
        for text in plain
    ]
    if not all(map(math.isfinite, values)):
        raise ValueError(texts)
    return values


def _own(case: Case, key: str) -> float:
    value = current(case, key)
    if not isinstance(value, int | float) or not value:
        message = f"'{key}' has no one value, other than 0, to take a percentage of."
        raise InputError(Fault(message, "Give the values themselves."))
    return float(value)
