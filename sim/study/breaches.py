"""Whether a policy's floor on cash makes the years below it rarer than the first policy has them."""

import pandas as pd

from scenarios.core.risk import is_below
from sim.study.frames import FLOORED
from sim.study.statistics import paired_interval
from sim.study.summary import Summary

_COLUMNS = ("policy", "kind", "floor", "baseline_years", "years", "change", "change_low", "change_high")


def breach_frame(summary: Summary) -> pd.DataFrame:
    """A row for each floor of a policy's own. Years are those of an average simulation."""
    rows = []
    compared = summary.lived[1:] if summary.lived[:1] == summary.policies[:1] else []
    for policy in compared:
        definition = summary.study.definitions[policy]
        for kind in (kind for kind in FLOORED if kind in definition):
            floor, yearly = definition[kind], summary.compared(summary.study.yearly)
            below = is_below(yearly[FLOORED[kind]], floor).groupby([yearly.policy, yearly.replication]).sum()
            own, baseline = below[policy], below[summary.baseline]
            change = paired_interval(own, baseline)
            rows.append(
                (policy, kind, floor, baseline.mean(), own.mean(), change.mean, change.low, change.high)
            )
    return pd.DataFrame(rows, columns=_COLUMNS)
