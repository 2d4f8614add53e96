"""Why no plan exists, in the user's terms: which trade, which year, which market."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csc_array, hstack

from optim.model.cii import CII
from optim.model.loops import loops
from optim.model.ratings import barred_ships
from optim.model.trades import SERVICE_RULES
from optim.program.formulation import Formulation, Goal
from optim.program.stack import Place, Stack, whole_tree
from optim.solver.highs import Program, Solver
from scenarios.case.schema import Case
from scenarios.case.ships import cohort_words
from scenarios.case.terms import Terms
from scenarios.features.catalogue import SHORTFALLS, Trade
from scenarios.features.feature import THOUSAND, Label
from scenarios.features.fleet_caps import overfull_deliveries
from scenarios.tables.spelling import listed

_REMEDY = "Allow more orders, purchases or charters, or price space charter and missed voyages."
_FOR_A_RATING = (
    "Allow slower speeds (min_speed and speed_points), a cleaner fuel or a retrofit, price space charter and "
    "missed voyages, or allow a worse cii_rating."
)
_MOST_PATHS = 200
_MOST_NODES = 2000


def why_infeasible(formulation: Formulation) -> str:
    """Let each trade fall short at a price, and name those that still must."""
    problem, today = formulation.problem, formulation.problem.state.year
    years = range(today + 1, today + problem.tree.years + 1)
    if overfull := overfull_deliveries(problem.case, problem.state.fleet, years):
        return " ".join(overfull)
    for places in _suspects(formulation):
        stack = Stack(formulation, places)
        shortages = _lost_ratings(stack) or _shortages(stack)
        if shortages is None and problem.proposal:
            return "The proposed decisions break a limit or the budget, or concern ships that are not there."
        if shortages:
            return " ".join(shortages)
    remedy = _remedy(problem.case, problem.case.trades)
    return f"No one plan of whole ships serves every contract in every scenario. {remedy}"


def _remedy(case: Case, trades: Sequence[Trade]) -> str:
    """With the caps on these trades and their classes, which the usual remedy would not get round."""
    caps = [
        f"{name} {cap:,.10g} on '{trade.name}'" for trade in trades for name, cap in trade.space_caps.items()
    ]
    caps += [
        f"{name} {getattr(each, name)} for {each.name}"
        for each in case.classes
        for name in ("max_fleet", "first_year", "last_year")
        if getattr(each, name) is not None and any(trade.admits(each.name) for trade in trades)
    ]
    return _REMEDY + f" Or ease what caps them: {listed(caps)}." * bool(caps)


def _suspects(formulation: Formulation) -> list[list[Place]]:
    """The likeliest path to each of the nodes with the most demand, and then a small tree as a whole."""
    problem, nodes = formulation.problem, formulation.problem.tree.nodes
    parent: dict[int, tuple[float, int]] = {}
    for index, node in enumerate(nodes):
        for child, odds in zip(node.children, node.probabilities, strict=True):
            parent[child] = max(parent.get(child, (0.0, 0)), (problem.tree.reach[index] * odds, index))
    operating = range(0 if problem.operate_root else 1, len(nodes))
    busiest = sorted(operating, key=lambda index: -_demand(problem.terms(nodes[index])))
    by_year = [[i for i in busiest if nodes[i].year == year] for year in range(problem.tree.years + 1)]
    suspects = []
    for last in (index for layer in by_year for index in layer[: _MOST_PATHS // len(by_year) + 1]):
        path = [last]
        while path[-1] in parent:
            path.append(parent[path[-1]][1])
        suspects.append([Place(node, step - 1, 1.0) for step, node in enumerate(reversed(path))])
    if problem.tree.scenarios > 1 and problem.tree.expanded_size <= _MOST_NODES:
        suspects.append(whole_tree(problem))
    return suspects


def _demand(terms: Terms) -> float:
    return sum(terms.demand(trade, cargo) for trade in terms.case.trades for cargo in trade.demands)


def _breaches(stack: Stack, kinds: Collection[str]) -> tuple[int, str, list[tuple[Label, float]]] | None:
    """The first year in which rows of these kinds must give way, its market, and by how much each does.

    None if that is no help.
    """
    problem = stack.formulation.problem
    rules = [
        (stack.first_rows[index] + row, index, label)
        for index, numbers in enumerate(stack.numbers)
        for row, label in enumerate(numbers.model.rows)
        if label.kind in kinds
    ]
    program = _with_slack(stack.program(Goal()), [row for row, _, _ in rules])
    slack = Solver(program).solve_mip(0.01, 0.0, 10.0).values
    if slack is None:
        return None
    short = [(i, label, n) for (_, i, label), n in zip(rules, slack[stack.width :], strict=True) if n > 1e-6]
    first = min((index for index, _, _ in short), default=0)
    node = problem.tree.nodes[stack.places[first].node]
    market = f" (at '{node.name}')" if problem.tree.scenarios > 1 else ""
    return problem.state.year + node.year, market, [(label, n) for i, label, n in short if i == first]


def _lost_ratings(stack: Stack) -> list[str]:
    """Where the CII alone stands in the way, the ships that would have to break it."""
    case = stack.formulation.problem.case
    found = _breaches(stack, [CII]) if case.settings.emissions.cii_rating else None
    if not (found and found[2]):
        return []
    (year, market, broken), fleet = found, stack.formulation.problem.state.fleet
    ships = [
        cohort_words(case, row.cohort) + " (once ordered, bought or retrofitted)" * (row.cohort not in fleet)
        if row.cohort
        else f"chartered {row.detail[0]}"
        for row, _ in broken
    ]
    return [
        f"No plan keeps a CII rating of {case.settings.emissions.cii_rating} in {year}{market}: to serve the "
        f"trades, these ships would have to be rated worse: {listed(ships)}.",
        *barred_ships(case, fleet, range(year, year + 1)),
        _FOR_A_RATING,
    ]


def _shortages(stack: Stack) -> list[str] | None:
    """A sentence for each trade that falls short in the first year that any does. None if that is no help."""
    problem, found = stack.formulation.problem, _breaches(stack, (*SERVICE_RULES, *SHORTFALLS))
    if found is None:
        return None
    year, market, broken = found
    sentences: dict[Any, str] = {}
    for label, amount in broken:
        if label.kind in SHORTFALLS:
            sentences[label] = SHORTFALLS[label.kind](label.detail, amount, market)
            continue
        lack = (
            f"{amount * THOUSAND:,.0f} units of cargo" if label.kind == "cargo" else f"{amount:,.1f} voyages"
        )
        cause = _lasting_cause(problem.case, label.detail) or f"the fleet falls short by {lack}"
        sentences[label.detail] = f"Trade '{label.detail}' cannot be served in {year}{market}: {cause}."
    trades = [problem.case.trade_named[key] for key in sentences if isinstance(key, str)]
    return [*sentences.values(), *[_remedy(problem.case, trades)] * bool(trades)]


def _lasting_cause(case: Case, name: str) -> str:
    """Why no number of ships could serve the trade, or nothing if enough of them could."""
    if not any(name in loop.names for loop in loops(case)):
        return "no loop sails it, for want of a ballast distance"
    trade = case.trade_named[name]
    admitted = [ship_class for ship_class in case.classes if trade.admits(ship_class.name)]
    for cargo, demand in trade.demands.items():
        is_priced = cargo in trade.cargo_space_charter_cost or trade.space_charter_cost is not None
        if demand and not is_priced and not any(ship_class.capacity_for(cargo) for ship_class in admitted):
            return f"no class that may sail it has room for '{cargo}'"
    return ""


def _with_slack(program: Program, rows: list[int]) -> Program:
    count = len(rows)
    slack = csc_array((-np.ones(count), (rows, range(count))), shape=(program.matrix.shape[0], count))
    return Program(
        gain=np.concatenate([np.zeros_like(program.gain), -np.ones(count)]),
        lower=np.concatenate([program.lower, np.zeros(count)]),
        upper=np.concatenate([program.upper, np.full(count, np.inf)]),
        integer=np.concatenate([program.integer, np.zeros(count, dtype=bool)]),
        matrix=csc_array(hstack([program.matrix, slack])),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
    )
