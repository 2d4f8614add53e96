"""The plans that a board would set beside the best one, each valued with whole ships at every node."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from optim.methods.decomposition.walk import TooManyStatesError
from optim.methods.method import Outcome
from optim.model.year import RULE
from optim.planning.explaining.probing import Probe, Prober
from optim.program.differences import spanning
from optim.program.explanation import Alternative
from optim.program.formulation import Goal
from optim.program.problem import Problem
from optim.program.tally import Tally
from scenarios.case.dealing import adjustable_limits, deals_of, repayments_of
from scenarios.case.deferrals import deferrals
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision
from scenarios.features.budget import unspent_after
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from scenarios.features.feature import MILLION, Label, label_of
from scenarios.features.fleet import is_last_year
from scenarios.features.fleet_caps import caps
from scenarios.features.ship_trading import ORDER

_MOST_TRIES = 3
_BREAKS = "It cannot serve the trades and keep every limit."
_NOT_FOUND = "No plan of whole ships was found for it."


def _set_against(prober: Prober, outcome: Outcome, bound: float | None = None) -> Alternative:
    """`bound` holds for all the plans that it stands for, if they are more than those with its decisions."""
    if outcome.tally is None:
        return Alternative(reason=_BREAKS if outcome.is_infeasible else _NOT_FOUND)
    plan, most = prober.plan, max(outcome.value, outcome.bound if bound is None else bound)
    lead = plan.value - outcome.value
    span = spanning(lead, plan.least - most, plan.bound - outcome.least, plan.value)
    return Alternative(
        decisions=deals_of(outcome.tally.steps[0].decisions),
        repayments=repayments_of(outcome.tally.steps[0].decisions),
        npv=outcome.value * MILLION,
        lead=lead * MILLION,
        lead_low=span.low * MILLION,
        lead_high=span.high * MILLION if span.high is not None and span.high < math.inf else None,
        tie=span.is_tie or lead <= plan.bound - plan.least,
    )


def runner_up(prober: Prober, rivals: Sequence[Probe]) -> Alternative:
    if not rivals:
        return Alternative(reason="No other decision today keeps every limit.")
    candidates = list(dict.fromkeys(probe.decisions for probe in rivals))[:_MOST_TRIES]
    outcome = next((each for each in map(prober.value, candidates) if each.tally), Outcome())
    return _set_against(prober, outcome, max(probe.high for probe in rivals))


def _forced(problem: Problem, year: int) -> tuple[Decision, ...]:
    """Of today's ships, those whose life ends in this year."""
    today, terms = problem.state.year, Terms(problem.case, year, {})
    return tuple(
        Decision(action, *cohort, ships)
        for cohort, ships in problem.state.fleet.items()
        if ships
        and (action := terms.forced(cohort))
        and (year == today or not is_last_year(problem.case, year - 1, cohort))
    )


def idle_today(prober: Prober) -> Outcome:
    return prober.value(_forced(prober.problem, prober.problem.state.year))


def nothing(prober: Prober) -> Alternative:
    outcome = idle_today(prober)
    return _set_against(prober, outcome, outcome.value if outcome is prober.plan else None)


def replacing(prober: Prober) -> Alternative:
    """It is one plan and no search, so its value is its bound."""
    prober.cuts.restart(prober.formulation)
    try:
        tally = prober.cuts.follow(_replacements(prober.problem), prober.problem.limits, prober.stop)
    except TooManyStatesError:
        return Alternative(reason=_NOT_FOUND)
    if tally is None or tally.shortfalls(prober.problem.limits):
        return Alternative(reason=_BREAKS)
    return _set_against(prober, Outcome.of(tally, Goal()), tally.value(Goal()))


def _replacements(problem: Problem) -> dict[Label, int]:
    """Orders that keep each class's number of ships, as soon as the limits allow at today's prices."""
    case, state, last = problem.case, problem.state, problem.state.year + problem.tree.years
    fleet, wanted, orders = Counter(state.fleet), Counter[str](), Counter[Label]()
    for cohort, ships in fleet.items():
        wanted[cohort.ship_class] += ships
    for name in caps(case):
        wanted[name] = min(wanted[name], case.class_named[name].max_fleet or 0)
    for year in range(state.year, last):
        terms, deals = Terms(case, year, problem.tree.nodes[0].multipliers), list(_forced(problem, year))
        for each in case.classes:
            new = Cohort(each.name, year + each.lead_time)
            if new.built > last or not ORDER.is_possible(case, year, new):
                continue
            alive = (
                n
                for c, n in fleet.items()
                if c.ship_class == each.name and not is_last_year(case, new.built - 1, c)
            )
            for _ in range(wanted[each.name] - sum(alive)):
                order = Decision(ORDER.name, *new, 1)
                if all(limit.spare >= 0 for limit in adjustable_limits(terms, state, [*deals, order])):
                    deals.append(order)
                    fleet[new] += 1
                    orders[label_of(order)] += 1
        state = replace(
            state,
            fleet={cohort: ships for cohort, ships in fleet.items() if not is_last_year(case, year, cohort)},
            unspent_budget=unspent_after(terms, state.unspent_budget, terms.net_investment(deals)),
        )
    return orders


def gain_by_account(plan: Tally, other: Tally) -> pd.DataFrame:
    """Expected and discounted, in dollars. Deals count with all their instalments or hire."""
    actions = ACTIONS | CONTRACT_ACTIONS
    account_of = {
        each.figure: actions[each.action].account for each in deferrals(plan.formulation.problem.case)
    }
    gains: defaultdict[str, float] = defaultdict(float)
    for tally, sign in ((plan, MILLION), (other, -MILLION)):
        worth = (tally.means * [tally.formulation.weights(Goal(), d) for d in range(len(tally.means))]).sum(
            axis=0
        )
        for figure, amount in zip(tally.formulation.figure_place, worth, strict=True):
            gains[account_of.get(figure, figure.removeprefix(f"{RULE}:"))] += sign * amount
        gains["luck"] -= sign * tally.sample.luck.sum(axis=1).mean() if tally.sample else 0.0
    rows = [(account, gain) for account, gain in gains.items() if abs(gain) >= 0.005 or account == "sunset"]
    return pd.DataFrame(
        sorted(rows, key=lambda row: (row[0] == "sunset", -row[1])), columns=["account", "gain"]
    )
