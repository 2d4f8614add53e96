"""How far a plan may be from the best one."""

import math


def relative_gap(objective: float, bound: float) -> float | None:
    """(bound − objective) / |objective|, or None where that is not a number."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return None
    if bound <= objective:
        return 0.0
    return (bound - objective) / abs(objective) if objective else None
