"""A plan's stress test and replay as JSON fields and sheets. Money is in dollars."""

from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_deals
from optim.analysis.stressing import StressTest
from scenarios.case.dealing import deals_of
from scenarios.case.gauges import gauges_of
from sim.output.formats import records
from sim.study.replay import Replay

_TOTALS = ("value", "sunset", "value_added", "irr", "lowest_balance", "worst_cash_flow")
_DEAL_COLUMNS = ["year", "action", "class", "built", "count", "years", "to_class"]


def fields(stress: StressTest | None, replay: Replay | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if stress:
        found["stress"] = {"rows": records(stress.table), "left_out": [o._asdict() for o in stress.left_out]}
    if replay:
        found["replay"] = replay_figures(replay) | {
            "rates": [each.described for each in gauges_of(replay.design.problem.case).values()],
            "years": records(replay_years(replay)),
            "decisions": records(_deals(replay)),
        }
    return found


def sheets(stress: StressTest | None, replay: Replay | None) -> dict[str, pd.DataFrame]:
    found = {}
    if stress:
        found["stress"] = stress.table
    if stress and stress.left_out:
        found["stress left out"] = pd.DataFrame(stress.left_out)
    if replay:
        units = {key: f"{key} ({each.unit})" for key, each in gauges_of(replay.design.problem.case).items()}
        found["replay"] = replay_years(replay).rename(columns=units)
        found["replay summary"] = pd.DataFrame(replay_figures(replay).items(), columns=["figure", "value"])
    return found


def replay_figures(replay: Replay) -> dict[str, Any]:
    """One that stopped early has no totals."""
    totals = replay.history.totals() if replay.history else {}
    ending = {"path": replay.design.name, "complete": replay.history is not None, "reason": replay.reason}
    return ending | {name: totals.get(name) for name in _TOTALS}


def replay_years(replay: Replay) -> pd.DataFrame:
    """`shortfall` is how far that year's plan had to lower a floor, for the futures that it saw."""
    gauges = gauges_of(replay.design.problem.case)
    return pd.DataFrame(
        {
            "year": year.terms.year,
            "status": year.state.status,
            "regime": year.state.regime,
            **{key: gauge.read(year.terms) for key, gauge in gauges.items()},
            "decisions": describe_deals(deals_of(year.decisions)),
            "ships": sum(year.afloat.values()),
            "cash_flow": year.state.cash_flow,
            "balance": year.state.balance,
            "cash_floor_missed_by": replay.floors_missed(year).get("cash_floor", 0.0),
            "reserve_floor_missed_by": replay.floors_missed(year).get("reserve_floor", 0.0),
            "shortfall": year.choice.shortfall if year.choice else 0.0,
            "timed_out": bool(year.choice and year.choice.timed_out),
        }
        for year in replay.years
    )


def _deals(replay: Replay) -> pd.DataFrame:
    rows = [
        (year.terms.year, d.action, d.ship_class, d.built, d.count, d.years, d.to_class)
        for year in replay.years
        for d in year.decisions
    ]
    return pd.DataFrame(rows, columns=_DEAL_COLUMNS, dtype=object)
