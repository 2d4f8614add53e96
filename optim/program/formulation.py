"""A problem in the block's terms: each year's model, the state today, and what is maximised."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from optim.model.template import NodeModel, Numbers
from optim.model.writing import figure_names
from optim.model.year import MILLION, Label, Shape, Tracking
from optim.program.problem import NO_FLOOR, Problem
from optim.program.results import OPERATING_ACCOUNTS
from optim.solver.highs import Floats
from scenarios.case.terms import discount, instalment_shares, present_value
from scenarios.core.state import ACTIONS, Cohort


@dataclass(frozen=True)
class Goal:
    """Maximise NPV − `capital_price` × capital employed, with or without the cost of newbuilds."""

    capital_price: float = 0.0
    counts_newbuilds: bool = True


class Formulation:
    """With `may_enter` off, the company keeps to the optional trades that it has entered."""

    def __init__(self, problem: Problem, *, may_enter: bool = True) -> None:
        self.problem = problem
        self.may_enter = may_enter
        self.figure_place = {name: place for place, name in enumerate(figure_names(problem.case))}
        self.tracking = _tracking(problem)
        self._owned = {cohort for cohort, count in problem.state.fleet.items() if count}
        case, today, years = problem.case, problem.state.year, problem.tree.years
        self._for_sale = {
            Cohort(row.ship_class, row.built)
            for row in case.fleet
            if case.class_named[row.ship_class].max_purchases
        }
        unlisted = frozenset(self._owned.difference(Shape(case, today, False, False).cohorts()))
        self.models = []
        for depth in range(years + 1):
            operates = depth > 0 or problem.operate_root
            shape = Shape(case, today + depth, operates, depth < years, self.tracking, unlisted)
            self.models.append(NodeModel(shape, self._is_needed))
        self._numbers: dict[int, Numbers] = {}
        self._weights: dict[tuple[Goal, int], Floats] = {}

    def on_mean_path(self) -> "Formulation":
        """The same years and models, in one scenario of mean multipliers and with no floor in reach."""
        mean = copy.copy(self)
        limits = self.problem.limits.with_all_floors(NO_FLOOR)
        mean.problem = replace(self.problem, tree=self.problem.tree.mean_path(), limits=limits)
        mean._numbers = {}
        return mean

    def numbers(self, node: int) -> Numbers:
        if node not in self._numbers:
            market = self.problem.tree.nodes[node]
            self._numbers[node] = self.models[market.year].at(self.problem.terms(market))
        return self._numbers[node]

    def weights(self, goal: Goal, depth: int) -> Floats:
        """What a unit of each figure in year `depth` adds to the goal."""
        if (goal, depth) not in self._weights:
            settings = self.problem.case.settings
            worth = dict.fromkeys((*OPERATING_ACCOUNTS, "sunset"), 1.0)
            for action in ACTIONS:
                if action != "order" or goal.counts_newbuilds:
                    worth[f"cost:{action}"] = -present_value(settings, instalment_shares(settings, action))
            worth["capital"] = -goal.capital_price / (self.problem.tree.years + 1)
            weights = np.array([worth.get(name, 0.0) for name in self.figure_place])
            self._weights[goal, depth] = discount(settings, depth) * weights
        return self._weights[goal, depth]

    @property
    def old_debts(self) -> float:
        """Today's value of the instalments owed already, which no decision changes."""
        return present_value(self.problem.case.settings, self.problem.state.debts, 1) / MILLION

    @property
    def opening_capital(self) -> float:
        problem = self.problem
        return problem.terms(problem.tree.nodes[0]).fleet_value(problem.state.fleet) / MILLION

    @property
    def opening_dues(self) -> list[float]:
        """What falls due this year and in each later one. This year's cash so far counts against it."""
        state = self.problem.state
        return [due / MILLION for due in (-state.cash_flow, *state.debts)]

    @property
    def opening_balance(self) -> float:
        """The balance before this year's cash flow."""
        return (self.problem.state.balance - self.problem.state.cash_flow) / MILLION

    def today(self, label: Label) -> float | None:
        """One part of the state that the root inherits. None where the plan chooses it."""
        state = self.problem.state
        if label.cohort:
            return state.fleet.get(label.cohort, 0)
        if label.kind == "entered":
            return label.detail in state.entered
        if label.kind == "due":
            return dict(enumerate(self.opening_dues)).get(label.detail, 0.0)
        if label.kind == "balance":
            return self.opening_balance
        if label.kind == "written down":
            return self.opening_capital
        floors = self.problem.limits.floors
        return next((floor / MILLION for kind, floor in floors.items() if kind == label.kind), None)

    def _is_needed(self, label: Label) -> bool:
        cohort, problem = label.cohort, self.problem
        if cohort is None:
            return True
        today, last_year = problem.state.year, problem.state.year + problem.tree.years
        ordered = cohort.built - problem.case.class_named[cohort.ship_class].lead_time
        can_order = today <= ordered < last_year and (cohort.built <= last_year or problem.late_orders)
        if label.kind == "order":
            return can_order
        return can_order or cohort in self._owned or (cohort in self._for_sale and cohort.built < last_year)


def _tracking(problem: Problem) -> Tracking:
    settings, limits, years = problem.case.settings, problem.limits, problem.tree.years
    longest_debt = max(settings.instalments, settings.purchase_instalments, len(problem.state.debts) + 1)
    return Tracking(
        dues=min(longest_debt, years + 1) if limits.floors else 0,
        cash_floor=limits.cash_floor is not None,
        reserve_floor=limits.reserve_floor is not None,
        cvar_until=None if limits.cvar_floor is None else problem.state.year + years,
        capital=problem.objective != "profit" or problem.min_roce is not None,
    )
