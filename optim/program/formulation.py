"""A problem in the block's terms: each year's model, the state today, and what is maximised."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from optim.errors import ModelError
from optim.model.shape import Shape, Tracking
from optim.model.template import NodeModel, Numbers, node_model, template
from optim.model.year import CARRIED, account_names
from optim.options import NO_FLOOR, RiskLimits
from optim.program.problem import Problem
from optim.solver.highs import Floats
from optim.user_code.rules import rule_fault
from scenarios.case.deferrals import deferrals
from scenarios.core.errors import Fault
from scenarios.core.state import Cohort, hire_after
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS, END_VALUES, STATES
from scenarios.features.feature import MILLION, Label, Opening, decision_of
from scenarios.features.fleet import discount, present_value
from scenarios.features.fleet_caps import DELIVERIES
from scenarios.features.instalments import opening_dues
from scenarios.features.retrofits import kin
from scenarios.features.ship_trading import for_sale
from scenarios.markets.tree import Tree


@dataclass(frozen=True)
class Goal:
    """Maximise NPV − `capital_price` × capital employed, with or without the cost of newbuilds."""

    capital_price: float = 0.0
    counts_newbuilds: bool = True


class Formulation:
    """With `may_enter` off, the company keeps to the optional trades that it has entered.

    `for_any_fleet` keeps the cohorts that it could have owned by now, so that its cuts serve other histories.
    One that `recurs` is one of many that this process will solve, as in a simulation.
    """

    def __init__(
        self, problem: Problem, *, may_enter: bool = True, for_any_fleet: bool = False, recurs: bool = False
    ) -> None:
        self.problem = problem
        self.may_enter, self.recurs = may_enter, recurs
        self.accounts = account_names(problem.rules)
        self.opening = Opening(problem.state, problem.terms_today, problem.limits.floors)
        self.tracking = _tracking(problem)
        self._owned = {cohort for cohort, count in problem.state.fleet.items() if count}
        case, today, years = problem.case, problem.state.year, problem.tree.years
        self._for_sale = for_sale(case, range(today, today + years))
        listed = Shape(case, today, False, False).cohorts()
        self._unlisted = frozenset(self._owned.difference(listed))
        self._owned.update(listed if for_any_fleet else ())
        self._may_own: dict[Cohort, bool] = {}
        self.models = [self.model(depth, depth > 0 or problem.operate_root) for depth in range(years + 1)]
        self.figure_place = {name: place for place, name in enumerate(self.models[0].template.figure_names)}
        self.carried = self.models[0].template.carried
        self.charging = tuple(
            dict.fromkeys(name for model in self.models for name in model.template.charging)
        )
        self._check_states()
        self._numbers: dict[int, Numbers] = {}
        self._symbols: dict[int, Floats] = {}
        self._weights: dict[tuple[Goal, int], Floats] = {}

    def model(self, depth: int, operates: bool) -> NodeModel:
        problem = self.problem
        case, today, years = problem.case, problem.state.year, problem.tree.years
        last_delivery = today + years if problem.rules and not problem.late_orders else None
        shape = Shape(
            case,
            today + depth,
            operates,
            depth < years,
            self.tracking,
            self._unlisted,
            problem.rules,
            last_delivery,
        )
        source = template(shape)
        return node_model(source, tuple(self._is_needed(today + depth, each) for each in source.subjects))

    def on(self, tree: Tree, limits: RiskLimits | None = None) -> "Formulation":
        """The same years and models, on another tree of the same length."""
        other = copy.copy(self)
        other.problem = replace(self.problem, tree=tree, limits=limits or self.problem.limits)
        other._numbers, other._symbols = {}, {}
        return other

    def with_today(self, problem: Problem) -> "Formulation":
        """For a problem that differs only in its proposal, its overrides and the height of its floors."""
        other = copy.copy(self)
        other.problem, other._numbers = problem, dict(self._numbers)
        if problem.overrides or self.problem.overrides:
            other._numbers.pop(0, None)
            other.opening = self.opening._replace(terms=problem.terms_today)
        return other

    def on_mean_path(self) -> "Formulation":
        """In one scenario of mean multipliers, and with no floor in reach."""
        return self.on(self.problem.tree.mean_path(), self.problem.limits.with_all_floors(NO_FLOOR))

    def with_numbers(self, node: int, numbers: Numbers) -> "Formulation":
        """With one node in another market, or without its sailing."""
        other = self.on(self.problem.tree)
        other._numbers[node] = numbers
        return other

    def numbers(self, node: int) -> Numbers:
        if node not in self._numbers:
            market = self.problem.tree.nodes[node]
            model, symbols = self.models[market.year], self._symbols.get(node)
            self._numbers[node] = (
                model.at(self.problem.terms(market)) if symbols is None else model.filled(symbols)
            )
        return self._numbers[node]

    def forget(self, nodes: Iterable[int]) -> None:
        """Free the numbers of these later nodes. Their symbols are few, and slow to read, so those stay."""
        for node in nodes:
            if numbers := self._numbers.pop(node, None):
                self._symbols[node] = numbers.symbols

    def weights(self, goal: Goal, depth: int) -> Floats:
        """What a unit of each figure in year `depth` adds to the goal."""
        if (goal, depth) not in self._weights:
            settings = self.problem.case.settings
            worth = dict.fromkeys((*self.accounts, *END_VALUES), 1.0)
            for each in deferrals(self.problem.case):
                if goal.counts_newbuilds or not (each.action in ACTIONS and ACTIONS[each.action].new):
                    worth[each.figure] = -present_value(
                        settings, each.within(self.problem.tree.years - depth)
                    )
            worth["capital"] = -goal.capital_price / (self.problem.tree.years + 1)
            weights = np.array([worth.get(name, 0.0) for name in self.figure_place])
            self._weights[goal, depth] = discount(settings, depth) * weights
        return self._weights[goal, depth]

    @cached_property
    def old_debts(self) -> float:
        """Today's value of all that is owed already, less the hire that is agreed within the horizon."""
        state, settings = self.problem.state, self.problem.case.settings
        hire = present_value(settings, hire_after(state.contracts, state.year)[: self.problem.tree.years], 1)
        return float(self.opening.terms.owed(state) + hire) / MILLION

    @property
    def if_unbounded(self) -> Fault | None:
        """Only a rule's income can be without limit."""
        if not self.charging:
            return None
        message = f"The rule {' or '.join(map(repr, self.charging))} earns without limit."
        return Fault(message, "Give its variables a least and a most, or check the sign of its charge.")

    def today(self, label: Label, opening: Opening | None = None) -> float | None:
        """One part of the state that the root inherits, or of a later `opening`. None if it is chosen."""
        opening = opening or self.opening
        if label.kind == CARRIED:
            state = self.carried[label.detail]
            return opening.state.carried.get(label.detail, state.opening) / state.unit
        return STATES[label.kind].opening(opening, label)

    def _check_states(self) -> None:
        """Each year must take over just what the one before passes on."""
        for before, after in pairwise(self.models):
            ours, theirs = before.template.carried, after.template.carried
            if list(ours) != list(theirs) or any(ours[name].unit != theirs[name].unit for name in ours):
                name = min(ours.keys() ^ theirs.keys() or ours)
                message = f"Its state '{name}' is not the same in every year. Call year.state before any if."
                raise rule_fault((ours | theirs)[name].rule, after.template.shape.year, message)
            if before.columns[before.inherited : before.inherited + before.passed] != after.state:
                raise ModelError(
                    f"The state that {before.template.shape.year} passes on is not the next year's."
                )

    def _is_needed(self, year: int, label: Label) -> bool:
        """`label` is one of a template's `subjects`, and so has lost most kinds and details."""
        cohort, problem = label.cohort, self.problem
        last_year = problem.state.year + problem.tree.years
        if cohort is None:
            length = decision_of(label).years if label.kind in CONTRACT_ACTIONS else None
            return length is None or problem.late_orders or year + length <= last_year
        if label.kind in ACTIONS and ACTIONS[label.kind].new:
            return self._can_order(cohort)
        if label.kind == DELIVERIES:
            return cohort.built <= last_year
        if cohort not in self._may_own:
            self._may_own[cohort] = any(
                self._can_order(each) or each in self._owned or each in self._for_sale
                for each in kin(problem.case, cohort)
            )
        return self._may_own[cohort]

    def _can_order(self, cohort: Cohort) -> bool:
        problem = self.problem
        today, last_year = problem.state.year, problem.state.year + problem.tree.years
        ordered = cohort.built - problem.case.class_named[cohort.ship_class].lead_time
        return today <= ordered < last_year and (cohort.built <= last_year or problem.late_orders)


def _tracking(problem: Problem) -> Tracking:
    limits, years = problem.limits, problem.tree.years
    longest_debt = max(len(opening_dues(problem.state)), *(len(d.shares) for d in deferrals(problem.case)))
    return Tracking(
        dues=min(longest_debt, years + 1) if limits.floors else 0,
        cash_floor=limits.cash_floor is not None,
        reserve_floor=limits.reserve_floor is not None,
        cvar_until=None if limits.cvar_floor is None else problem.state.year + years,
        capital=problem.objective != "profit" or problem.min_roce is not None,
    )
