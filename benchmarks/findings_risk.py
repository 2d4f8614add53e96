"""The experiments of Skålnes et al. on floors under cash, on their three companies, as a Markdown table."""

import argparse
from typing import NamedTuple

import numpy as np

from benchmarks.tables import print_head, print_row
from optim.analysis.curves import Curve, Point
from optim.analysis.frontiers import frontier
from optim.analysis.plan_figures import totals
from optim.options import OptionKeywords
from optim.planning.solve import plan, pose, solve_in_full
from optim.program.differences import difference
from optim.program.results import Plan
from scenarios.case.change import change
from scenarios.case.schema import Case
from sim.output.formats import UNKNOWN, millions, number, percent


class Experiment(NamedTuple):
    company: str
    tree: str = "fan:100"
    correlation: float = 1.0
    space_price: float = 1.0

    def case(self) -> Case:
        price = {"trades.*.space_charter_cost": lambda cost: cost * self.space_price}
        return change(self.company, {"fan.correlation_scale": self.correlation, **price})


EXPERIMENTS = {
    "large": Experiment("roro"),
    "uncorrelated": Experiment("roro", correlation=0),
    "medium": Experiment("roro-medium"),
    "small": Experiment("roro-small"),
    "two-stages": Experiment("roro-small", correlation=0, space_price=0.5),
    "three-stages": Experiment("roro-small", "fan:20x20", correlation=0, space_price=0.5),
}


def column(experiment: Experiment, options: OptionKeywords) -> dict[str, str]:
    """A pair of figures is that of the plan without a floor, and then that of the tightest."""
    case = experiment.case()
    (curve,) = frontier(case, experiment.tree, points=3, **options).curves
    free, safest = curve.points[0].plan, curve.feasible[-1]
    halfway = curve.feasible[len(curve.feasible) // 2]
    tail = plan(case, experiment.tree, **options | {"cvar_floor": safest.floor, "confidence": 0.95})
    ends = [totals(each) for each in (free, safest.plan)]
    solves = [*(point.plan for point in curve.points), tail]
    return {
        "NPV, $M": millions(free.npv, 0),
        "worst cash flow, $M": _levels(curve, halfway, safest),
        "cost of the halfway floor": _cost(free, halfway.plan),
        "cost of the tightest": _cost(free, safest.plan),
        "cost of that on the worst 5%": _cost(free, tail),
        **{name: " → ".join(number(end[name]) for end in ends) for name in ("orders", "scrappings")},
        **_at_both_ends(case, experiment.tree, safest.floor, options),
        "solves ended by the time limit": str(sum(each.timed_out for each in solves)),
    }


def _levels(curve: Curve, *floored: Point) -> str:
    levels = [curve.measure.level(curve.points[0].plan), *(point.floor for point in floored)]
    return ", ".join(millions(level, 0) for level in levels)


def _cost(free: Plan, floored: Plan) -> str:
    """The share of NPV lost, and the range that the two gaps leave."""
    loss = difference(free, floored)
    if loss is None or loss.high is None or not free.npv:
        return UNKNOWN
    value, low, high = (amount / abs(free.npv) for amount in (loss.value, loss.low, loss.high))
    return f"{percent(value)} ({number(100 * low)} to {number(100 * high)})"


def _at_both_ends(case: Case, tree: str, floor: float | None, options: OptionKeywords) -> dict[str, str]:
    """What a plan's tables do not hold."""
    free, safest = (
        solve_in_full(*pose(case, tree, options | {"cash_floor": each}))[1] for each in (None, floor)
    )
    if free is None:
        return {}
    place, problem, last = free.formulation.figure_place, free.formulation.problem, free.visits[-1]
    space = [
        -each.means[:, each.formulation.figure_place["space_charter"]].sum() if each else None
        for each in (free, safest)
    ]
    contracted = [trade for trade in case.trades if not trade.optional]
    markets = (problem.terms(problem.tree.nodes[node]) for node in last.nodes)
    demand = [
        sum(terms.demand(trade, cargo) for trade in contracted for cargo in trade.demands)
        for terms in markets
    ]
    thirds = np.array_split(last.figures[np.argsort(demand), place["trades_entered"]], 3)
    return {
        "space charter, $M": " → ".join(map(number, space)),
        "optional trades at low, high demand": ", ".join(number(third.mean()) for third in thirds[::2]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=EXPERIMENTS, metavar="NAME", help=", ".join(EXPERIMENTS))
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=60, help="Seconds for each solve.")
    asked = parser.parse_args()
    options = OptionKeywords(gap=asked.gap, time_limit=asked.time_limit)
    columns = [column(EXPERIMENTS[name], options) for name in asked.names]
    print_head(["", *asked.names])
    for figure in columns[0]:
        print_row(figure, *(cells.get(figure, UNKNOWN) for cells in columns))


if __name__ == "__main__":
    main()
