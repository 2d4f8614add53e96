"""From a search's outcome, in millions, to the plan that users get, in dollars."""

import math
import time
from dataclasses import replace
from typing import Literal

from optim.methods.method import Method, Outcome, Stopping
from optim.methods.ratio import FREE_NEWBUILDS, ratio
from optim.model.year import CARRIED
from optim.options import LINEARISATIONS, Effort
from optim.processes.interrupt import is_interrupted
from optim.program import tables
from optim.program.cash_flows import expected_flows
from optim.program.emissions import emission_tables
from optim.program.formulation import Goal
from optim.program.results import Plan, Step
from optim.program.tally import Tally
from optim.program.worst_cash import worst_cash
from optim.solver.gaps import relative_gap
from scenarios.case.dealing import deals_of, repayments_of
from scenarios.core.errors import Fault, InputError
from scenarios.core.returns import internal_rate
from scenarios.features.feature import MILLION

NO_CAPITAL = "The plan employs next to no capital, so it has no ROCE."
_SLACK = 1e-6
"""A gap this small is the solver's tolerance, and meets a gap of 0."""


def present(method: Method, effort: Effort, outcome: Outcome, started: float) -> Plan:
    problem, tally = method.formulation.problem, outcome.tally
    is_ratio = problem.objective != "profit" and problem.min_roce is None
    unit = 1.0 if is_ratio else MILLION
    step = (tally.steps[0] if tally else outcome.untried) if not problem.foresight else None
    step = step or Step((), ())
    result = Plan(
        status="infeasible" if outcome.is_infeasible else "unknown",
        method=effort.method if effort.method in LINEARISATIONS else method.name,
        seconds=time.monotonic() - started,
        decisions=deals_of(step.decisions),
        repayments=repayments_of(step.decisions),
        enter=step.enter,
        carried=step.carried,
        bound=outcome.bound * unit + 0.0 if math.isfinite(outcome.bound) else None,
        notes=outcome.notes,
        timed_out=outcome.timed_out and not is_interrupted(),
        interrupted=is_interrupted(),
    )
    if tally is None:
        return replace(result, reason=_why_no_plan(outcome))
    _refuse_unbounded_states(tally)
    abs_gap = effort.abs_gap / MILLION / (tally.capital if is_ratio else 1.0)
    is_met = Stopping(effort.gap + _SLACK * (not effort.gap), abs_gap).is_met(outcome.least, outcome.bound)
    status: Literal["optimal", "feasible"] = "optimal" if is_met else "feasible"
    is_path = problem.tree.scenarios == 1
    return replace(
        result,
        status=status,
        objective=outcome.value * unit,
        gap=relative_gap(outcome.least, outcome.bound),
        sampled_paths=len(tally.sample.luck) if tally.sample else None,
        half_width=outcome.half_width * unit,
        npv_half_width=tally.half_width(Goal()) * MILLION,
        npv=tally.value(Goal()) * MILLION,
        schedule=dict(enumerate(tally.steps, problem.state.year)) if is_path else {},
    )


def add_tables(result: Plan, outcome: Outcome) -> Plan:
    tally = outcome.tally
    if tally is None:
        return result
    worst, roce = worst_cash(tally), ratio(tally)
    years = tables.years_table(tally).join(tables.balance_and_debt(tally, worst))
    no_capital = (NO_CAPITAL,) if roce is None else ()
    problem = tally.formulation.problem
    net_assets = tally.formulation.opening.terms.net_assets(problem.state)
    flows, rate = (expected_flows(tally) * MILLION).tolist(), problem.case.settings.discount_rate
    irr, irr_note = internal_rate(net_assets, flows, problem.tree.years, rate)
    free_newbuilds = (FREE_NEWBUILDS,) if problem.objective == "roce-operating" else ()
    return replace(
        result,
        net_assets=net_assets,
        value_added=tally.value(Goal()) * MILLION - net_assets,
        irr=irr,
        irr_note=irr_note,
        roce=roce,
        capital=tally.capital * MILLION,
        sunset=tally.sunset * MILLION,
        co2=float(years["co2"].sum()),
        lowest_balance=float(years["lowest_balance"].min()),
        out_of_cash=float(worst.out_of_cash[-1]),
        out_of_cash_is_exact=worst.is_exact and not tally.sample,
        notes=result.notes + free_newbuilds + no_capital + ((irr_note,) if irr_note and irr is None else ()),
        years=years,
        fleet=tables.fleet_table(tally),
        nodes=tables.nodes_table(tally),
        charging=tally.formulation.charging,
        node_decisions=tables.decisions_table(tally),
        **emission_tables(tally),
    )


def _why_no_plan(outcome: Outcome) -> str:
    if outcome.is_infeasible:
        return "No plan meets every limit."
    if outcome.untried:
        return "Today's decisions were not valued over the whole tree, so their gap is unknown."
    if is_interrupted():
        return "The search was interrupted before a plan was found."
    if outcome.timed_out:
        return "The time limit came before a plan was found. Allow more time, or use a smaller tree."
    return "No plan of whole ships was found, though one may exist. Use --method extensive or a smaller tree."


def _refuse_unbounded_states(tally: Tally) -> None:
    for name, state in tally.formulation.carried.items():
        place = tally.formulation.figure_place[f"{CARRIED}:{name}"]
        if any(state.nears_bound(visits.figures[:, place]) for visits in tally.visits):
            raise InputError(Fault(f"The state '{name}' of the rule '{state.rule}' {state.too_large}"))
