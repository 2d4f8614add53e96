"""One long replication at voyage level, and a year at fixed speeds against its aggregate plan.

python -m benchmarks.voyages [--years 15] [--policy 20,20] [--case liner] [--only replication|agreement]
"""

import argparse
import time
from collections.abc import Iterable
from functools import partial

import pandas as pd

from benchmarks.tables import print_head, print_row
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.features import catalogue
from sim.api.simulating import simulate
from sim.policies.replace_at_age import ReplaceAtAge
from sim.voyages.operator import VoyageOperator
from sim.world.draws import replayed_path
from sim.world.simulation import simulate_path

ACCOUNTS = (*catalogue.ACCOUNTS, "spot_ships")
COMPARISONS = (
    ("design", 90, [0.3]),
    ("design", 90, [0.5]),
    ("design", 90, [0.7]),
    ("design", 90, [0.5] * 5),
    ("design", 30, [0.5]),
    ("free", 30, [0.5]),
)
"""Speeds, the start window in days, and each year's status."""


def print_table(rows: Iterable[dict[str, object]]) -> None:
    table = pd.DataFrame(rows)
    print_head(table.columns)
    for cells in table.itertuples(index=False):
        print_row(*cells)


def replication(case: str, policy: str, years: int) -> None:
    """The same market path both ways. Each window's gap is read from the ledger."""
    rows, results = [], {}
    for operations in ("aggregate", "voyage"):
        started = time.process_time()
        results[operations] = result = simulate(
            case, policy, years=years, replications=1, operations=operations, jobs=1, progress=False
        )
        if len(result.failures):
            raise SystemExit(result.failures.error.iloc[0])
        rows.append(
            {
                "operations": operations,
                "CPU s": f"{time.process_time() - started:.0f}",
                "value $M": f"{result.results.value.iloc[0] / 1e6:,.0f}",
                "CO2 Mt": f"{result.results.co2.iloc[0] / 1e6:.1f}",
            }
        )
    print(f"One replication of {case}: {years} years, policy {policy}, one core.\n")
    print_table(rows)
    sailed = results["voyage"]
    ledger = sailed.ledger(policy, 0)
    gaps = ledger.note[ledger.event == "window"].str.extract(r"gap ([\d.]+)%")[0].astype(float)
    summary = {"mean": gaps.mean(), "median": gaps.median(), "90%": gaps.quantile(0.9), "worst": gaps.max()}
    counts = {name: f"{sailed.yearly[name].sum():.0f}" for name in ("voyages", "spot_voyages", "windows")}
    print_table([counts | {f"{name} gap": f"{gap:.2f}%" for name, gap in summary.items()}])


def agreement(name: str) -> None:
    """A single year begins with every ship free. In a run of years, most begin each year at sea."""
    case = load_case(name)
    case = change(case, {"max_loop": len(case.trades), "speed_points": 1})
    rows = []
    for speeds, start_window, statuses in COMPARISONS:
        operator = partial(VoyageOperator, speeds=speeds, start_window=start_window)
        path = replayed_path(case.settings.market, statuses)
        history = simulate_path(case, ReplaceAtAge(), path, operator=operator)
        years = pd.DataFrame(history.yearly()[1:])
        plans = pd.DataFrame([year.plan.accounts for year in history.years if year.plan])
        planned = plans.sum().reindex(ACCOUNTS, fill_value=0) / 1e6
        booked = pd.DataFrame(history.ledger).groupby("event").amount.sum()
        differences = (planned - booked.reindex(ACCOUNTS, fill_value=0) / 1e6) / len(statuses)
        cost = -planned[planned < 0].sum() / len(statuses)
        rows.append(
            {
                "speeds": speeds,
                "window": start_window,
                "years": len(statuses),
                "status": statuses[0],
                "planned cost $M a year": f"{cost:.1f}",
                "dearer by": f"{differences.sum() / cost:+.1%}",
                **{f"{account} $M": f"{differences[account]:+.1f}" for account in ("fuel", "spot_ships")},
                "other $M": f"{differences.drop(['fuel', 'spot_ships']).sum():+.1f}",
                "spot voyages": f"{years.spot_voyages.sum():.0f} of {years.voyages.sum():.0f}",
            }
        )
    print(f"Voyage level against the aggregate plan of {name}, with every loop allowed.\n")
    print_table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", default="liner")
    parser.add_argument("--policy", default="20,20")
    parser.add_argument("--years", type=int, default=15)
    parser.add_argument("--only", choices=("replication", "agreement"))
    arguments = parser.parse_args()
    if arguments.only != "agreement":
        replication(arguments.case, arguments.policy, arguments.years)
    if arguments.only != "replication":
        agreement(arguments.case)


if __name__ == "__main__":
    main()
