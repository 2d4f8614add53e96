"""Whether the papers' findings on risk and on returns hold on a bundled case.

Run `python -m benchmarks.findings risk` or `… returns`. Each prints a Markdown table.
"""

import argparse
from collections.abc import Iterable, Iterator

from optim.analysis.curves import Measure
from optim.analysis.frontiers import frontier
from optim.analysis.plan_figures import totals
from optim.analysis.solving import difference
from optim.options import PlanOptions
from optim.planning.solve import plan
from optim.program.results import Plan
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from sim.output.formats import UNKNOWN, millions, number, percent

RISK_TREES = {2: "fan:100", 3: "fan:40x5"}
RETURNS_TREE = "fan:6"
MARKETS = {"none": 0, "thin": 1, "deep": 5}
"""Ships of each class that can be bought, sold, chartered in and chartered out in a year."""

Row = dict[str, str]


def risk_rows(
    case: Case, stages: Iterable[int], correlated: Iterable[str], options: PlanOptions
) -> Iterator[Row]:
    """The tightest floor on the worst case, and the same floor on the mean of the worst 5%."""
    for stage_count in stages:
        for correlation in correlated:
            varied = change(case, {"fan.correlation_scale": float(correlation == "yes")})
            tree = RISK_TREES[stage_count]
            (curve,) = frontier(varied, tree, points=2, **options).curves
            free, safest = curve.points[0].plan, curve.feasible[-1]
            tail = plan(varied, tree, **options | {"cvar_floor": safest.floor, "confidence": 0.95})
            yield {
                "Stages": str(stage_count),
                "Correlated": correlation,
                "NPV $M": millions(free.npv, 0),
                "Worst case $M": millions(curve.measure.level(free), 0),
                "Worst 5% $M": millions(Measure("cvar", 0.95).level(free), 0),
                "Floor $M": millions(safest.floor, 0),
                "Cost on the worst case": _cost(free, safest.plan),
                "Cost on the worst 5%": _cost(free, tail),
            }


def _cost(free: Plan, floored: Plan) -> str:
    """The share of NPV lost, and the range that the two gaps leave."""
    loss = difference(free, floored)
    if loss is None or loss.high is None or not free.npv:
        return UNKNOWN
    value, low, high = (amount / abs(free.npv) for amount in (loss.value, loss.low, loss.high))
    return f"{percent(value)} ({number(100 * low)} to {number(100 * high)})"


def with_markets(case: Case, ships: int) -> Case:
    """Assumed terms: hire is opex plus 12% of the new price, letting earns 90% of that, brokers take 2%."""
    changes: dict[str, float] = {"brokerage": 0.02}
    for ship_class in case.classes:
        hire = ship_class.opex + 0.12 * ship_class.newbuild_price
        terms = dict.fromkeys(
            ("max_purchases", "max_sales", "max_charter_in", "max_charter_out"), float(ships)
        )
        terms |= {"charter_in_rate": hire, "charter_out_rate": 0.9 * hire}
        changes |= {f"classes.{ship_class.name}.{column}": value for column, value in terms.items()}
    return change(case, changes) if ships else case


def returns_rows(
    case: Case, horizons: Iterable[int], markets: Iterable[str], options: PlanOptions
) -> Iterator[Row]:
    """Each pair of figures is the profit plan's, then the ROCE plan's."""
    for years in horizons:
        for market in markets:
            varied = change(with_markets(case, MARKETS[market]), {"fan.years": years})
            profit = plan(varied, RETURNS_TREE, **options)
            roce = plan(varied, RETURNS_TREE, **options | {"objective": "roce"})
            yield {"Years": str(years), "Markets": market, **_compared(profit, roce)}


def _compared(profit: Plan, roce: Plan) -> Row:
    def rise(before: float | None, after: float | None) -> str:
        return percent((after - before) / abs(before), signed=True) if before and after else UNKNOWN

    def pair(figures: Iterable[float | None], decimals: int = 0) -> str:
        return " → ".join(number(figure, decimals) for figure in figures)

    plans = (profit, roce)
    return {
        "Return": rise(profit.roce, roce.roce),
        "Profit": rise(profit.npv, roce.npv),
        "Capital": rise(profit.capital, roce.capital),
        "Ships at the end": pair(None if p.years is None else p.years["ships"].iloc[-1] for p in plans),
        "Trades entered": pair((totals(each)["trades_entered"] for each in plans), 1),
        "Gaps": ", ".join(percent(each.gap) for each in plans),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topic", choices=("risk", "returns"))
    parser.add_argument("--case", default="roro-medium")
    parser.add_argument("--stages", type=int, nargs="+", choices=RISK_TREES, default=list(RISK_TREES))
    parser.add_argument("--correlated", nargs="+", choices=("yes", "no"), default=["yes", "no"])
    parser.add_argument("--markets", nargs="+", choices=MARKETS, default=list(MARKETS))
    parser.add_argument("--years", type=int, nargs="+", default=[5, 10])
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solve")
    asked = parser.parse_args()
    case, options = load_case(asked.case), PlanOptions(gap=asked.gap, time_limit=asked.time_limit)
    if asked.topic == "risk":
        rows = risk_rows(case, asked.stages, asked.correlated, options)
    else:
        rows = returns_rows(case, asked.years, asked.markets, options)
    for place, row in enumerate(rows):
        for cells in ([] if place else [row, ["---"] * len(row)]) + [row.values()]:
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
