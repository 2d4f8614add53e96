"""The experiments of Mørch et al. and of the thesis on returns, on their three companies.

Each topic prints a Markdown table. A pair of figures is the profit plan's, and then the ROCE plan's.
"""

import argparse
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.tables import print_head, print_row
from optim.analysis.evaluation import against_the_means
from optim.analysis.plan_figures import totals
from optim.analysis.returns import yearly_growth
from optim.analysis.solving import SolveQueue
from optim.options import Objective, OptionKeywords
from optim.planning.solve import pose, solve_in_full
from optim.program.results import Plan
from optim.program.tally import Tally
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from scenarios.core.intervals import mean_interval
from scenarios.features.feature import Label
from scenarios.features.fleet import discount
from sim.output.formats import UNKNOWN, number, percent

COMPANIES = ("carrier-55", "carrier-35", "carrier-27")
FURTHER_TRADES = {"carrier-35": ("T12", "T13"), "carrier-27": ("T9", "T13")}
ON_THE_MARKET = ("PCTC1", "PCTC2", "PCTC3", "LCTC1", "LCTC2")
CHARTERS = ("max_charter_in", "max_charter_out")
ALL_MARKETS = (*CHARTERS, "max_purchases", "max_sales")


def without_optional_trades(case: Case) -> Case:
    return replace(case, trades=tuple(trade for trade in case.trades if not trade.optional))


def with_further_trades(case: Case) -> Case:
    large = load_case(COMPANIES[0])
    further = (trade for trade in large.trades if trade.name in FURTHER_TRADES[case.name])
    optional = (trade.model_copy(update={"optional": True}) for trade in further)
    return replace(case, trades=(*case.trades, *optional), distances=large.distances)


def with_higher_freight(case: Case) -> Case:
    return change(case, {"trades.*.freight_rate": lambda rate: rate * 50 / 32})


def with_cheap_space(case: Case) -> Case:
    """The market moves the price for all cargo here, and in the thesis only that for cars."""
    cars = {f"trades.{t.name}.space_charter_cost_cars": t.freight_rate * 40 / 32 for t in case.trades}
    market = case.settings.fan.factors["market"]
    moved = {"fan.factors.market.multipliers": [*market.multipliers, "space_charter_cost"]}
    return change(case, {"trades.*.space_charter_cost": 5000, **cars, **moved})


def with_markets(case: Case, limits: Sequence[str], classes: Iterable[str], ships: int) -> Case:
    """Assumed terms: hire is opex plus 12% of the new price, letting earns 90% of that, brokers take 2%."""
    changes: dict[str, float] = {"brokerage": 0.02}
    for name in classes:
        hire = case.class_named[name].opex + 0.12 * case.class_named[name].newbuild_price
        terms = dict.fromkeys(limits, float(ships))
        terms |= {"charter_in_rate": hire, "charter_out_rate": 0.9 * hire}
        changes |= {f"classes.{name}.{column}": value for column, value in terms.items()}
    return change(case, changes)


def with_thin_markets(case: Case, limits: Sequence[str]) -> Case:
    """As in the thesis: one ship of each class a year, and three in all."""
    opened = with_markets(case, limits, ON_THE_MARKET, 1)
    return change(opened, {f"fleet_limits.{limit}": 3 for limit in limits})


@dataclass(frozen=True)
class Topic:
    vary: Callable[[Case], Case] = lambda case: case
    tree: str = "fan:6"
    ratio: Objective = "roce"
    companies: Sequence[str] = COMPANIES
    seeds: int = 1
    gap: float = 0.005
    vss: bool = True


TOPICS = {
    "base": Topic(seeds=5),
    "no-options": Topic(without_optional_trades),
    "more-options": Topic(with_further_trades, companies=list(FURTHER_TRADES)),
    "freight": Topic(with_higher_freight),
    "ten-years": Topic(lambda case: change(case, {"fan.years": 10}), vss=False, gap=0.02),
    "cheap-space": Topic(with_cheap_space),
    "charters": Topic(lambda case: with_thin_markets(case, CHARTERS)),
    "second-hand": Topic(lambda case: with_thin_markets(case, ALL_MARKETS)),
    "deep-markets": Topic(
        lambda case: with_markets(case, ALL_MARKETS, case.class_named, 5),
        companies=["roro-medium"],
        vss=False,
    ),
    "three-stages": Topic(tree="fan:6x2"),
    "operating": Topic(ratio="roce-operating"),
}


@dataclass(frozen=True)
class Solved:
    plan: Plan
    tally: Tally

    @property
    def npv(self) -> float:
        return self.plan.npv or 0.0

    @property
    def capital(self) -> float:
        return self.plan.capital or 0.0

    def yearly(self, figure: str) -> np.ndarray:
        return self.tally.means[:, self.tally.formulation.figure_place[figure]]

    def chance_of_serving(self, trade: str) -> float:
        last, whole = self.tally.visits[-1], self.tally.formulation.models[-1].whole
        return float(last.probability @ np.array(last.choices)[:, whole.index(Label("serve", detail=trade))])

    def figures(self) -> dict[str, float]:
        """Expected counts over the horizon, and discounted money."""
        problem, counts, deals = self.tally.formulation.problem, totals(self.plan), self.plan.node_decisions
        assert deals is not None
        scrapped = deals[deals["action"] == "scrap"]
        ages, ships = scrapped["year"] - scrapped["built"], scrapped["probability"] * scrapped["count"]
        space = [discount(problem.case.settings, t) * x for t, x in enumerate(self.yearly("space_charter"))]
        optional = [trade.name for trade in problem.case.trades if trade.optional]
        return {
            "NPV, $M": self.npv / 1e6,
            "ROCE, %": 100 * self.npv / self.capital,
            "growth of capital, % a year": growth(self.npv, self.capital, problem.tree.years),
            "ordered today": self.yearly("orders")[0],
            "ordered in all": counts["orders"] or 0.0,
            "scrapped": counts["scrappings"] or 0.0,
            "age at scrapping": float(np.average(ages.astype(float), weights=ships)),
            "ships at the end": sum(self.yearly(f"ships:{name}")[-1] for name in problem.case.class_named),
            "optional trades entered": counts["trades_entered"] or 0.0,
            **{f"chance of entering {name}, %": 100 * self.chance_of_serving(name) for name in optional},
            "space charter, $M": -sum(space),
            "ship-years chartered in": self.yearly("chartered_in").sum(),
            "ship-years chartered out": self.yearly("chartered_out").sum(),
            "bought": counts["purchases"] or 0.0,
            "sold": counts["sales"] or 0.0,
        }


def growth(earned: float, capital: float, years: int) -> float:
    """The papers' compound annual growth rate, in percent."""
    rate = yearly_growth(earned / capital, years)
    return -100.0 if rate is None else 100 * rate


def changes(profit: Solved, ratio: Solved) -> dict[str, float]:
    """From the profit plan to the ROCE plan."""
    npv, capital = ratio.npv / profit.npv, ratio.capital / profit.capital
    found = {"return": npv / capital - 1, "profit": npv - 1, "capital": capital - 1}
    figures = {f"change in {name}, %": 100 * share for name, share in found.items()}
    figures["return gained less profit lost, points"] = 100 * (found["return"] + found["profit"])
    if (extra := profit.capital - ratio.capital) > 0:
        years = profit.tally.formulation.problem.tree.years
        figures["growth of the extra capital, % a year"] = growth(profit.npv - ratio.npv, extra, years)
    return figures


def solve(case: Case, tree: str, options: OptionKeywords) -> Solved:
    plan, tally = solve_in_full(*pose(case, tree, options))
    if tally is None:
        raise SystemExit(f"{case.name}: {plan.reason}")
    return Solved(plan, tally)


def vss(solved: Solved, solver: SolveQueue) -> str:
    """As in the papers, a share of what the mean-value plan earns."""
    (found,) = against_the_means([solved.tally.formulation.problem], [solved.plan], solver)
    gap, plan = found.vss_range, found.mean_value
    if gap is None or gap.high is None or not (plan and plan.objective and plan.bound):
        return "unknown"
    low, high = number(100 * gap.low / plan.bound), number(100 * gap.high / plan.objective)
    return f"tie (≤ {high})" if gap.is_tie else f"{low} to {high}"


def column(topic: Topic, company: str, seeds: int, options: OptionKeywords) -> dict[str, str]:
    cases = [change(topic.vary(load_case(company)), {"fan.seed": seed}) for seed in range(seeds)]
    profit = [solve(case, topic.tree, options) for case in cases]
    ratio = [solve(case, topic.tree, options | {"objective": topic.ratio}) for case in cases]
    before, after = (_means([each.figures() for each in plans]) for plans in (profit, ratio))
    solver = SolveQueue(pose(cases[0], topic.tree, options)[1])
    losses = [vss(plans[0], solver) for plans in (profit, ratio) if topic.vss]
    return {
        **_means(list(map(changes, profit, ratio))),
        **{name: f"{before[name]} → {after[name]}" for name in before},
        **({"VSS on the first tree, %": " → ".join(losses)} if losses else {}),
        "largest gap": f"{_largest_gap(profit)} → {_largest_gap(ratio)}",
        "solves ended by the time limit": str(sum(each.plan.timed_out for each in (*profit, *ratio))),
    }


def _means(trees: list[dict[str, float]]) -> dict[str, str]:
    """Of the figures that every tree has, with a 95% interval if there are several trees."""
    shared = [name for name in trees[0] if all(name in figures for figures in trees)]
    intervals = {name: mean_interval([figures[name] for figures in trees]) for name in shared}
    return {
        name: number(each.mean) + (f" ± {number(each.half_width)}" if each.half_width else "")
        for name, each in intervals.items()
    }


def _largest_gap(solves: list[Solved]) -> str:
    gaps = [each.plan.gap for each in solves]
    return "unknown" if None in gaps else percent(max(gap or 0.0 for gap in gaps), 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="+", choices=TOPICS, metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--seeds", type=int, help="Trees for each company: 5 for base, and else 1.")
    parser.add_argument("--gap", type=float, help="0.02 for ten-years, and else 0.005.")
    parser.add_argument("--method", default="decomposition", help="auto closes more gaps, but slowly.")
    parser.add_argument("--time-limit", type=float, default=60, help="Seconds for each solve.")
    asked = parser.parse_args()
    for name in asked.topics:
        topic = TOPICS[name]
        gap = topic.gap if asked.gap is None else asked.gap
        options = OptionKeywords(method=asked.method, gap=gap, time_limit=asked.time_limit)
        columns = [column(topic, each, asked.seeds or topic.seeds, options) for each in topic.companies]
        found = dict.fromkeys(figure for cells in columns for figure in cells)
        figures = sorted(found, key=lambda figure: figure.startswith("chance"))
        print_head([name, *topic.companies])
        for figure in figures:
            print_row(figure, *(cells.get(figure, UNKNOWN) for cells in columns))


if __name__ == "__main__":
    main()
