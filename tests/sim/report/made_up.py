"""Studies with chosen values, far larger than a test could simulate."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from sim.study.manifest import StoredArm
from sim.study.result import StudyResult

START, YEARS = 2026, 3
FEW_SHIPS = ["orders", "purchases", "sales", "scrappings", "chartered_in", "chartered_in_premium"]
FEW_SHIPS += ["chartered_out", "laid_up"]


def noisy(means, replications, noise=10.0, seed=0):
    """Values in $M for each policy: a swing that all share, and some noise of its own."""
    random = np.random.default_rng(seed)
    market = random.normal(4000, 500, replications)
    return {policy: market + random.normal(mean, noise, replications) for policy, mean in means.items()}


def made_up_study(values=None, *, variants=None, kinds=None, classes=("Small", "Large"), error="It broke."):
    """`values` maps each policy to its values in $M. NaN is a failure, and a short list is unfinished."""
    variants = variants or {"base": values}
    policies = tuple(dict.fromkeys(policy for table in variants.values() for policy in table))
    replications = max(len(column) for table in variants.values() for column in table.values())
    runs = pd.DataFrame(
        {"policy": policy, "replication": number, "variant": variant, "value": value * 1e6}
        for variant, table in variants.items()
        for policy, column in table.items()
        for number, value in enumerate(column)
    )
    keys, finished = ["policy", "replication", "variant"], runs.dropna()
    yearly = _yearly(finished[keys])
    fleet = yearly[[*keys, "year", "ships"]].merge(pd.Series(classes, name="ship_class"), how="cross")
    arms = [StoredArm(variant=v, policy=p, replications=replications) for v in variants for p in variants[v]]
    return StudyResult(
        name="made up",
        case_name="made up",
        start_year=START,
        years=YEARS,
        seed=0,
        operations="aggregate",
        replications=replications,
        confidence=0.95,
        policies=policies,
        kinds=dict.fromkeys(policies, "stochastic") | (kinds or {}),
        variants=tuple(variants),
        capacities=dict.fromkeys(classes, 1000.0),
        manifest={"versions": {}, "market_path": None},
        folder=Path(),
        results=_results(finished, policies),
        yearly=yearly,
        fleet=fleet,
        failures=runs.loc[runs.value.isna(), keys].assign(error=error),
        store=SimpleNamespace(manifest=SimpleNamespace(arms=arms)),
    )


def _results(finished, policies):
    return finished.assign(
        roce=1.5,
        sunset=1e9,
        worst_cash_flow=-1234e6,
        lowest_balance=-5e6,
        out_of_cash=finished.replication == 0,
        shortfall_years=0,
        co2=3e7,
        solves=YEARS,
        solve_seconds=[0.01 * 1.3 ** policies.index(policy) for policy in finished.policy],
        gaps_measured=1,
        mean_gap=0.0005,
        max_gap=0.001,
        timed_out=0,
        regret=np.nan,
    )


def _yearly(runs):
    yearly = runs.merge(pd.Series(range(START, START + YEARS + 1), name="year"), how="cross")
    random, rows = np.random.default_rng(0), len(yearly)
    sums = ["operations", "net_investment", "cash_flow", "balance"]
    return yearly.assign(
        status=random.random(rows),
        ships=random.integers(30, 50, rows),
        capacity=random.normal(3e5, 2e4, rows),
        shortfall=0.0,
        **{column: random.integers(0, 4, rows) for column in FEW_SHIPS},
        **{column: random.normal(4e8, 2e8, rows) for column in sums},
    )
