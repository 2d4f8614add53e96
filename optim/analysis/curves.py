"""A frontier as data: curves of plans, and the tables that describe them."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from optim.analysis.plan_figures import describe_decisions, totals
from optim.analysis.solving import status_of
from optim.options import FloorKind
from optim.program.differences import Difference, difference, figures_of
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.core.risk import cvar

Against = Literal["cash", "cvar", "reserve", "roce"]
_KIND_OF: dict[str, FloorKind] = {"cash": "cash_floor", "cvar": "cvar_floor", "reserve": "reserve_floor"}
_QUANTILES = ("lowest", "lower_quartile", "median", "upper_quartile", "highest")


@dataclass(frozen=True)
class Measure:
    """What a floor is put under. Only `cvar` has a confidence."""

    against: Against
    confidence: float | None = None

    @property
    def kind(self) -> FloorKind:
        return _KIND_OF[self.against]

    @property
    def name(self) -> str:
        if self.confidence is not None:
            return f"CVaR {100 * self.confidence:g}%"
        return {"cash": "worst cash flow", "reserve": "lowest balance", "roce": "ROCE"}[self.against]

    def level(self, plan: Plan) -> float:
        """The highest floor that the plan meets, from its own figures; NaN if it has none."""
        if self.against == "roce" or plan.nodes is None:
            return math.nan if plan.roce is None else plan.roce
        if self.confidence is not None:
            years = plan.nodes.groupby("year")
            return min(cvar(nodes.cash_flow, nodes.probability, self.confidence) for _, nodes in years)
        return float(plan.nodes["balance" if self.against == "reserve" else "cash_flow"].min())

    def implies(self, other: "Measure") -> bool:
        """Whether a plan that meets a floor on this measure meets the same floor on the other."""
        if other.confidence is None:
            return self == other
        return self.against == "cash" or (self.confidence is not None and self.confidence >= other.confidence)


@dataclass(frozen=True)
class Point:
    """The best plan found that meets `floor`, which is None for the plan without one."""

    floor: float | None
    plan: Plan

    @property
    def least(self) -> float:
        return -math.inf if self.floor is None else self.floor


@dataclass(frozen=True)
class Curve:
    """Points in order of floor, the one without a floor first. `tightest` is the best floor found."""

    measure: Measure
    points: tuple[Point, ...]
    tightest: float | None

    @property
    def feasible(self) -> list[Point]:
        return [point for point in self.points if point.plan.npv is not None]

    def loss(self, point: Point) -> float | None:
        """The expected profit given up, in dollars."""
        free, npv = self.points[0].plan.npv, point.plan.npv
        return None if free is None or npv is None else free - npv

    def loss_range(self, point: Point) -> Difference | None:
        """The same, with what the gaps of both solves leave open."""
        return None if point.floor is None else difference(self.points[0].plan, point.plan)

    def loss_share(self, point: Point) -> float | None:
        loss, free = self.loss(point), self.points[0].plan.npv
        return None if loss is None or not free else loss / abs(free)


@dataclass(frozen=True, repr=False)
class Frontier:
    """Profit against a floor, a curve for each measure. Along a curve, profit never rises."""

    problem: Problem
    curves: tuple[Curve, ...]

    @property
    def status(self) -> Literal["feasible", "infeasible", "unknown"]:
        """Not `feasible` if there are floors and none of them has a plan."""
        return status_of([point.plan for curve in self.curves for point in curve.points[1:]])

    @property
    def is_roce(self) -> bool:
        return self.curves[0].measure.against == "roce"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each point. Ships are expected totals over the horizon; `today` is what to do now."""
        return pd.DataFrame([_row(curve, point) for curve in self.curves for point in curve.points])

    @property
    def spread(self) -> pd.DataFrame:
        """Each year's cash flow at each point: its mean, quartiles and extremes."""
        return pd.DataFrame(
            {"curve": curve.measure.name, "floor": point.floor, **year}
            for curve in self.curves
            for point in curve.feasible
            for year in yearly_spread(point.plan).to_dict("records")
        )

    def __repr__(self) -> str:
        curves = ", ".join(f"{curve.measure.name} ({len(curve.points)} points)" for curve in self.curves)
        return f"<Frontier of '{self.problem.case.name}' on '{self.problem.tree.spec}': {curves}>"


def _row(curve: Curve, point: Point) -> dict[str, Any]:
    plan, loss = point.plan, curve.loss_range(point)
    return {
        "curve": curve.measure.name,
        "floor": point.floor,
        "status": plan.status,
        "reached": curve.measure.level(plan),
        "npv": plan.npv,
        "loss": curve.loss(point),
        "loss_share": curve.loss_share(point),
        "bound": plan.bound,
        "gap": plan.gap,
        "roce": plan.roce,
        "capital": plan.capital,
        **totals(plan),
        "today": describe_decisions(plan),
        **{name: figure for name, figure in figures_of(loss, "loss").items() if name != "loss"},
    }


def yearly_spread(plan: Plan, column: str = "cash_flow") -> pd.DataFrame:
    """The mean, quartiles and extremes of one column of the plan's nodes, a row for each year."""
    assert plan.nodes is not None
    rows = []
    for year, nodes in plan.nodes.groupby("year"):
        values, odds = nodes[column].to_numpy(), nodes["probability"].to_numpy()
        quartiles = np.quantile(values, [0.25, 0.5, 0.75], weights=odds, method="inverted_cdf")
        figures = dict(zip(_QUANTILES, [values.min(), *quartiles, values.max()], strict=True))
        rows.append({"year": year, "mean": np.average(values, weights=odds), **figures})
    return pd.DataFrame(rows)
