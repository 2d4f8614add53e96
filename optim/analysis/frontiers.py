"""What a floor on cash or on return costs in expected profit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack, get_args

import numpy as np

from optim.analysis.curves import Against, Curve, Frontier, Measure, Point
from optim.analysis.solving import CaseSource, Progress, SolveQueue, TreeSource, best_of, lack_of
from optim.errors import InfeasibleError
from optim.methods.extensive import entry_count
from optim.options import LINEARISATIONS, Effort, OptionKeywords, RiskLimits, takes_options
from optim.planning.floor_search import FloorSearch
from optim.planning.least_return import sweep_returns
from optim.planning.solve import pose
from optim.processes.interrupt import is_interrupted
from optim.program.formulation import Formulation
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.core.errors import Fault, InputError, suggest

DEFAULT_CONFIDENCES = (0.95, 0.9)
_ROUNDING = 1e-7

_SMALL = 5_000
"""Entries in the extensive form's matrix."""


@takes_options
def frontier(
    case: CaseSource,
    tree: TreeSource,
    *,
    against: Against | Sequence[Against] = (),
    confidences: Sequence[float] = (),
    points: int = 10,
    floors: Sequence[float] = (),
    jobs: int | None = 1,
    progress: Progress | None = None,
    **options: Unpack[OptionKeywords],
) -> Frontier:
    """Trace the most profit at `points` floors, from none to the tightest that can be met, or at `floors`.

    The floor is on the worst `cash` flow (the default), its `cvar` at each of `confidences`, the cash
    `reserve`, or `roce`. The other keywords are those of `plan`; a limit among them holds at every point.
    """
    problem, effort = pose(case, tree, options)
    measures = _measures((against,) if isinstance(against, str) else against, confidences, problem.limits)
    _check(problem, measures, points, floors)
    if effort.method in LINEARISATIONS:
        message = "A frontier maximises profit at each floor, which the Charnes–Cooper model cannot do."
        raise InputError(Fault(message, "Use --method auto or extensive."))
    solver = SolveQueue(effort, jobs, progress)
    if measures[0].against == "roce":
        curves = [_roce_curve(problem, solver, points, floors)]
    else:
        traced = solver.map(
            "Tracing", partial(_cash_curve, problem, effort, points, floors, measures[0]), measures
        )
        curves = [curve for curve in traced if curve]
        if not curves:
            raise InfeasibleError("The search was interrupted before a plan was found.", proven=False)
    return Frontier(problem, tuple(_shared(curve, curves, problem, effort) for curve in curves))


def _measures(against: Sequence[Against], confidences: Sequence[float], held: RiskLimits) -> list[Measure]:
    for name in against:
        if name not in get_args(Against):
            raise InputError(
                Fault(f"There is no frontier against '{name}'.", suggest(name, get_args(Against)))
            )
    names = list(dict.fromkeys([*(against or ["cash"]), *(["cvar"] if confidences else [])]))
    if held.cvar_floor is not None and "cvar" in names:
        raise InputError(
            Fault("CVaR cannot be both held at a floor and traced.", "Leave out the CVaR floor.")
        )
    levels = sorted({RiskLimits(confidence=level).confidence for level in confidences or DEFAULT_CONFIDENCES})
    return [
        Measure(name, level)  # type: ignore[arg-type]
        for name in names
        for level in (levels[::-1] if name == "cvar" else [None])
    ]


def _check(problem: Problem, measures: list[Measure], points: int, floors: Sequence[float]) -> None:
    faults = []
    if problem.objective != "profit":
        faults.append(Fault("A frontier always maximises profit.", "Trace it against roce instead."))
    if len(measures) > 1 and Measure("roce") in measures:
        faults.append(Fault("ROCE and cash cannot share a frontier.", "Trace them one at a time."))
    if points < 2:
        faults.append(Fault(f"A frontier cannot have {points} points.", "Ask for 2 or more."))
    faults += [
        Fault(f"A floor is {floor}.", "Give a number.") for floor in floors if not math.isfinite(floor)
    ]
    if faults:
        raise InputError(*faults)


def _spaced(loosest: float, tightest: float, points: int) -> list[float]:
    """Even steps above `loosest`; none where the plan without a floor is already the safest."""
    if tightest - loosest <= 10 * _ROUNDING * max(1.0, abs(tightest)):
        return []
    return np.linspace(loosest, tightest, points)[1:].tolist()


def _cash_curve(
    problem: Problem, effort: Effort, points: int, asked: Sequence[float], first: Measure, measure: Measure
) -> Curve | None:
    """None if an interrupt came before it had a plan."""
    if is_interrupted() and measure != first:
        return None
    if measure.confidence is not None:
        problem = replace(problem, limits=replace(problem.limits, confidence=measure.confidence))
    search = FloorSearch(problem, measure.kind, effort)
    free = search.loosest()
    if free.objective is None and free.interrupted:
        return None
    if free.objective is None and free.timed_out:
        raise InfeasibleError(free.reason, proven=False)
    if free.objective is None:
        # This says why there is no plan.
        free = SolveQueue(effort).require("Planning without a floor", problem)
    tightest = None if is_interrupted() else search.tightest()
    floors = (
        sorted(set(asked)) if asked or tightest is None else _spaced(measure.level(free), tightest, points)
    )
    return Curve(measure, (Point(None, free), *map(Point, floors, search.plans(floors))), tightest)


def _roce_curve(problem: Problem, solver: SolveQueue, points: int, floors: Sequence[float]) -> Curve:
    free = solver.require("Planning without a floor", problem)
    (top,) = solver.solve_all("Planning for the best ROCE", [replace(problem, objective="roce")])
    if top.objective is None and is_interrupted():
        return Curve(Measure("roce"), (Point(None, free),), None)
    if top.objective is None:
        raise lack_of(top)
    if free.roce is None or top.roce is None:
        message = "The profit plan employs next to no capital, so it has no ROCE to trade profit for."
        raise InputError(Fault(message, "Trace cash instead, or check the ships' prices."))
    tightest = max(free.roce, top.roce)
    floors = sorted(set(floors)) or _spaced(free.roce, tightest, points)
    # The ROCE plan is the last point itself: its ratio leaves no room for another search.
    inner = [floor for floor in floors if floor != top.roce]
    plans = _least_returns(problem, solver, inner, free)
    found = dict(zip(inner, plans, strict=True))
    top = replace(
        top,
        objective=top.npv,
        bound=None,
        gap=None,
        half_width=top.npv_half_width,
        status="feasible",
    )
    traced = [Point(None, free)]
    for floor in floors:
        rivals = [plan for plan in (free, top, *plans) if plan.roce is not None and plan.roce >= floor]
        traced.append(Point(floor, best_of(found.get(floor, top), rivals, solver.effort)))
    return Curve(Measure("roce"), tuple(traced), tightest)


def _least_returns(problem: Problem, solver: SolveQueue, floors: list[float], free: Plan) -> list[Plan]:
    """The extensive form finds the best plan at each floor, but only a small one does so in good time."""
    effort = solver.effort
    is_wanted = effort.method == "extensive" or not (effort.gap or effort.abs_gap)
    if is_wanted or not floors or (effort.method == "auto" and entry_count(Formulation(problem)) <= _SMALL):
        return solver.solve_all("Tracing ROCE", [replace(problem, min_roce=floor) for floor in floors])
    solver.report("Tracing ROCE", 0, 1)
    return sweep_returns(problem, floors, effort, free.npv or 0.0)


def _shared(curve: Curve, curves: list[Curve], problem: Problem, effort: Effort) -> Curve:
    """Give each point the best of all plans that meet its floor, and the least bound of any looser one."""
    measure = curve.measure
    # On a lattice, a plan's cash is exact only for the measure that its own solve kept track of.
    plans = [
        (point, measure.level(point.plan), other.measure.implies(measure))
        for other in curves
        if other.measure.implies(measure) or not problem.tree.is_lattice
        for point in other.feasible
    ]
    looser = [point for other in curves if measure.implies(other.measure) for point in other.points]

    def shared(point: Point) -> Point:
        rivals = [
            rival.plan
            for rival, level, is_implied in plans
            if level >= point.least or (is_implied and rival.least >= point.least)
        ]
        bounds = [other.plan.bound for other in looser if other.least <= point.least]
        return Point(point.floor, best_of(point.plan, rivals, effort, bounds))

    reached = max(level for _, level, _ in plans)
    is_beaten = curve.tightest is not None and reached > curve.tightest + 1e-4 * max(1.0, abs(reached))
    return Curve(measure, tuple(map(shared, curve.points)), reached if is_beaten else curve.tightest)
