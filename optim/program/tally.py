"""What a whole-ship plan earns, added up from the figures of the nodes that it visits."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from optim.options import FloorKind, RiskLimits
from optim.program.formulation import Formulation, Goal
from optim.program.results import Step
from optim.program.stack import Stack
from optim.solver.highs import Floats
from scenarios.case.deferrals import deferrals
from scenarios.core.intervals import mean_interval
from scenarios.core.risk import FLOOR_DOLLARS, cvar
from scenarios.core.state import Cohort
from scenarios.features.capital import capital_employed, opening_capital
from scenarios.features.cash_floors import opening_balance
from scenarios.features.catalogue import ACTIONS, END_VALUES
from scenarios.features.feature import MILLION
from scenarios.features.fleet import discount
from scenarios.features.instalments import opening_dues

FLOOR_TOLERANCE = FLOOR_DOLLARS / MILLION


@dataclass
class Visits:
    """The visits of one year: each one's node, figures and whole-number choices, and where they came from.

    Path `k` leads from last year's visit `origins[k]` to visit `targets[k]` with probability `odds[k]`.
    """

    nodes: list[int] = field(default_factory=list)
    rows: list[Floats] = field(default_factory=list)
    choices: list[Floats] = field(default_factory=list)
    readings: list[Floats] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    origins: list[int] = field(default_factory=list)
    odds: list[float] = field(default_factory=list)

    def add(self, stack: Stack, index: int, values: Floats, origins: list[int], odds: list[float]) -> int:
        """Record a visit to one place of a solved stack, and return its number."""
        numbers, own, visit = stack.numbers[index], values[stack.columns[index]], len(self.nodes)
        self.nodes.append(stack.places[index].node)
        self.rows.append(numbers.figures(own))
        self.choices.append(own[numbers.model.integer])
        if numbers.model.readings:
            self.readings.append(numbers.model.meter @ own)
        self.targets += [visit] * len(origins)
        self.origins += origins
        self.odds += odds
        return visit

    @cached_property
    def figures(self) -> Floats:
        return np.array(self.rows)

    @cached_property
    def probability(self) -> Floats:
        return np.asarray(np.bincount(self.targets, self.odds, len(self.figures)), dtype=float)

    def inherit(self, last_year: Floats) -> Floats:
        """For each visit, the mean of last year's rows over the paths that lead to it."""
        shares = np.array(self.odds) / np.maximum(self.probability[self.targets], np.finfo(float).tiny)
        paths = csr_array((shares, (self.targets, self.origins)), shape=(len(self.figures), len(last_year)))
        return np.asarray(paths @ last_year)


@dataclass(frozen=True)
class Money:
    cash_flow: Floats
    balance: Floats
    capital: Floats


@dataclass(frozen=True)
class Sample:
    """The `figures` and the `luck` of each sampled path in each year.

    A sample has too few bad years to measure a CVaR. So `cvar` is the floor that the nodes share out among
    themselves, less what the sampled ones overstep their shares.
    """

    figures: Floats
    luck: Floats
    cvar: float


@dataclass(frozen=True)
class Tally:
    """Money is in millions. `steps` are today's, or a lone scenario's all.

    With a `sample`, the visits are those of some scenarios only, and the value is an estimate.
    """

    formulation: Formulation
    visits: list[Visits]
    steps: tuple[Step, ...]
    sample: Sample | None = None

    def value(self, goal: Goal) -> float:
        earning = Goal(0.0, goal.counts_newbuilds)
        by_year = (means @ self.formulation.weights(earning, depth) for depth, means in enumerate(self.means))
        charge = goal.capital_price * self.capital if goal.capital_price else 0.0
        luck = self.sample.luck.sum(axis=1).mean() if self.sample else 0.0
        return float(sum(by_year) - luck) - self.formulation.old_debts - charge

    def half_width(self, goal: Goal) -> float:
        """That of the value's 95% interval."""
        if self.sample is None:
            return 0.0
        weights = np.array([self.formulation.weights(goal, depth) for depth in range(len(self.visits))])
        earned = (self.sample.figures * weights).sum(axis=2)
        return mean_interval((earned - self.sample.luck).sum(axis=1)).half_width or 0.0

    @cached_property
    def capital(self) -> float:
        """The mean over the years of the expected, discounted capital employed."""
        settings = self.formulation.problem.case.settings
        expected = self.expected([money.capital for money in self.money])
        return float(np.mean([discount(settings, depth) * capital for depth, capital in enumerate(expected)]))

    @property
    def sunset(self) -> float:
        """What the end values add to the NPV."""
        weights = self.formulation.weights(Goal(), len(self.visits) - 1)
        return float(self.total(self.means[-1:] * weights, tuple(END_VALUES))[0])

    def floor_reached(self, kind: FloorKind, confidence: float) -> float:
        """The tightest floor of this kind that the plan meets."""
        if kind == "cvar_floor" and self.sample:
            return self.sample.cvar
        if kind == "cvar_floor":
            years = zip(self.money, self.visits, strict=True)
            return min(cvar(money.cash_flow, visits.probability, confidence) for money, visits in years)
        return min(float((m.balance if kind == "reserve_floor" else m.cash_flow).min()) for m in self.money)

    def shortfalls(self, limits: RiskLimits) -> dict[FloorKind, float]:
        """By how much the plan misses each floor that it does not meet."""
        missed = {
            kind: floor / MILLION - self.floor_reached(kind, limits.confidence)
            for kind, floor in limits.floors.items()
        }
        return {kind: amount for kind, amount in missed.items() if amount > FLOOR_TOLERANCE}

    def deals(self, depth: int, action: str, cohorts: list[Cohort]) -> Floats:
        """The ships of one action, with a row for each of a year's visits and a column for each cohort."""
        model, choices = self.formulation.models[depth], np.array(self.visits[depth].choices)
        places = {label.cohort: place for place, label in enumerate(model.whole) if label.kind == action}
        return np.column_stack([choices, np.zeros(len(choices))])[:, [places.get(c, -1) for c in cohorts]]

    def cash_effects(self) -> tuple[Floats, list[Floats]]:
        """What the opening debts, and each visit of each year, add to the cash flow of every year."""
        horizon, effects = len(self.visits), []
        for depth, visits in enumerate(self.visits):
            effect = np.zeros((len(visits.figures), horizon))
            effect[:, depth:] = -self._deferred(visits) @ self._shares[:, : horizon - depth]
            effect[:, depth] += self.total(visits.figures, self.formulation.accounts)
            effects.append(effect)
        return -np.array(_padded(opening_dues(self.formulation.problem.state), horizon)), effects

    @cached_property
    def means(self) -> Floats:
        return self.expected([visits.figures for visits in self.visits])

    @cached_property
    def money(self) -> list[Money]:
        """Follow instalments, balance and capital down the paths, whether or not the model tracked them."""
        formulation, horizon = self.formulation, len(self.visits)
        settings = formulation.problem.case.settings
        state = formulation.problem.state
        opening = [opening_balance(state), opening_capital(formulation.opening)]
        carried = np.array([opening + _padded(opening_dues(state), horizon)])
        years = []
        for visits in self.visits:
            carried = visits.inherit(carried)
            dues = carried[:, 2:] + self._deferred(visits) @ self._shares[:, : carried.shape[1] - 2]
            cash_flow = self.total(visits.figures, self.formulation.accounts) - dues[:, 0]
            money = Money(
                cash_flow, carried[:, 0] + cash_flow, carried[:, 1] + self.total(visits.figures, COSTS)
            )
            written_down = capital_employed(settings, money.capital, 0)
            carried = np.column_stack([money.balance, written_down, dues[:, 1:]])
            years.append(money)
        return years

    @cached_property
    def _shares(self) -> Floats:
        """For each deferred figure, the share that is paid after 0, 1, … years."""
        case = self.formulation.problem.case
        return np.array([_padded(list(each.shares), len(self.visits)) for each in deferrals(case)])

    def _deferred(self, visits: Visits) -> Floats:
        places, case = self.formulation.figure_place, self.formulation.problem.case
        return visits.figures[:, [places[each.figure] for each in deferrals(case)]]

    def expected(self, by_year: list[Floats]) -> Floats:
        return np.array([v.probability @ rows for v, rows in zip(self.visits, by_year, strict=True)])

    def total(self, figures: Floats, names: tuple[str, ...]) -> Floats:
        return np.asarray(figures[:, [self.formulation.figure_place[name] for name in names]].sum(axis=1))


COSTS = tuple(action.cost for action in ACTIONS.values())


def _padded(amounts: list[float], length: int) -> list[float]:
    return (amounts + [0.0] * length)[:length]
