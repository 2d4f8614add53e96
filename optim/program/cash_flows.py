"""A plan's expected cash by year, in millions: all of it, and the parts that contracts fix."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.polynomial.polynomial import polyadd

from optim.program.tally import Tally
from optim.solver.highs import Floats
from scenarios.case.deferrals import deferrals
from scenarios.case.schema import paid_at_start
from scenarios.core.state import hire_after
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS, DEALS, END_VALUES, is_incidental
from scenarios.features.feature import MILLION
from scenarios.features.fleet import discount

_REPAYMENTS = tuple(filter(is_incidental, DEALS))


def expected_flows(tally: Tally) -> Floats:
    """All that counts in the NPV, by year: the sunset value, the debts after it and a sample's luck too."""
    state, horizon = tally.formulation.problem.state, len(tally.visits)
    flows = tally.total(tally.means, (*tally.formulation.accounts, *END_VALUES))
    if tally.sample:
        settings = tally.formulation.problem.case.settings
        flows -= tally.sample.luck.mean(axis=0) / np.array(
            [discount(settings, depth) for depth in range(horizon)]
        )
    hire = _paid([0.0, *hire_after(state.contracts, state.year)][:horizon])
    return np.asarray(polyadd(polyadd(flows, hire), polyadd(_debts(tally), _deals(tally, DEALS))))


def agreed_hire(tally: Tally) -> dict[str, Floats]:
    """By account, what the contracts that lapse bring in each year of the plan."""
    state, hire = tally.formulation.problem.state, {}
    for action in (action for action in CONTRACT_ACTIONS.values() if action.lapses):
        running = hire_after((each for each in state.contracts if each.kind == action.name), state.year)
        hire[action.account] = _in_horizon(tally, _paid([0.0, *running]), _deals(tally, [action.name]))
    return hire


def loans_and_payments(tally: Tally) -> Floats:
    """What today's debts take in each year of the plan, with any loans that it repays early."""
    return _in_horizon(tally, _debts(tally), _deals(tally, _REPAYMENTS))


def old_debt(tally: Tally) -> Floats:
    """What is still to pay of today's loans and payments at each year's end, with its interest."""
    debts = tally.formulation.problem.state.debts
    scheduled = np.array([sum(debts[depth:]) for depth in range(len(tally.visits))]) / MILLION
    return np.maximum(scheduled + _still_owed(tally, _REPAYMENTS), 0.0)


def new_debt(tally: Tally) -> Floats:
    """The same for the instalments on the plan's own deals. Hire is no debt."""
    return _still_owed(tally, ACTIONS)


def _still_owed(tally: Tally, actions: Collection[str]) -> Floats:
    formulation, horizon = tally.formulation, len(tally.visits)
    owed = np.zeros(horizon)
    for each in (each for each in deferrals(formulation.problem.case) if each.action in actions):
        unpaid = [sum(each.shares[wait + 1 :]) for wait in range(horizon)]
        owed += np.convolve(tally.means[:, formulation.figure_place[each.figure]], unpaid)[:horizon]
    return owed


def _debts(tally: Tally) -> Floats:
    problem = tally.formulation.problem
    return _paid([paid_at_start(problem.case, problem.state.year), *problem.state.debts])


def _paid(dollars: Sequence[float]) -> Floats:
    return -np.array(dollars) / MILLION


def _deals(tally: Tally, actions: Collection[str]) -> Floats:
    formulation, horizon = tally.formulation, len(tally.visits)
    deferred = deferrals(formulation.problem.case)
    flows = np.zeros(horizon + max(len(each.shares) for each in deferred))
    for each in (each for each in deferred if each.action in actions):
        for depth, amount in enumerate(tally.means[:, formulation.figure_place[each.figure]]):
            shares = np.array(each.within(horizon - 1 - depth))
            flows[depth : depth + len(shares)] -= amount * shares
    return flows


def _in_horizon(tally: Tally, *flows: Floats) -> Floats:
    horizon = len(tally.visits)
    return np.asarray(sum(np.pad(each, (0, horizon))[:horizon] for each in flows)) + 0.0
