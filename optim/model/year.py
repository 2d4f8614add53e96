"""One year of the model, on which the features and users' own rules alike are written."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike
from pyomo.core.expr import EqualityExpression, InequalityExpression, NumericValue

from optim.errors import ModelError
from optim.model.block import Block, Expression
from optim.model.loops import Loop
from optim.model.shape import Shape
from optim.user_code.rules import Rule, rule_fault
from scenarios.case.terms import Terms
from scenarios.core.errors import suggest
from scenarios.core.scope import Scope
from scenarios.core.state import Cohort
from scenarios.features.budget import UNSPENT
from scenarios.features.catalogue import (
    ACCOUNTS,
    ACTIONS,
    CONTRACT_ACTIONS,
    COUNTS,
    FIGURES,
    FINANCING,
    ITEMISED,
    ShipClass,
    multiplier_names,
)
from scenarios.features.feature import MILLION, Dealing, Label, Limit
from scenarios.features.fuels import Burn
from scenarios.features.retrofits import RETROFIT

RULE, CARRIED = "rule", "carried"
"""The kinds of label of a user's rows and variables, and of a user's states."""
_TAKEN = (
    "year status ships fleet demand operations net_investment cash_flow balance debt gap policy replication "
    "variant deals credit cvar shortfall on_order out_of_cash capital_employed lowest_balance "
    "lowest_cash_flow trades_entered instalment instalments opening_cash present_value solve_seconds "
    "planned_operations voyages spot_voyages trip_charters mean_speed ballast_share windows window_gap "
    "worst_window_gap regime lump_sums loans_and_payments"
)
"""Columns of the yearly tables and events of the ledger, besides those that the features declare."""
_EMISSION_COLUMNS = ("carbon_cost", "ets_cost", "standards_cost", "fuel_premium")


@dataclass(frozen=True)
class Rounds:
    """How often some ships sail one loop at one speed, and the tonnes of their first fuel that each takes."""

    ship_class: ShipClass
    cohort: Cohort | None
    loop: Loop
    by_scope: Mapping[Scope, float]
    count: Expression

    @property
    def fuel(self) -> float:
        return sum(self.by_scope.values())


class CarriedState(NamedTuple):
    rule: str
    opening: float
    unit: float

    @property
    def most(self) -> float:
        """Without a bound, an early cut can make hoarding look worth any price."""
        return max(1e10 * self.unit, 1e13)

    def nears_bound(self, amounts: ArrayLike) -> bool:
        return bool(np.abs(amounts).max() >= self.most / 10)

    @property
    def too_large(self) -> str:
        return f"nears its bound of {self.most:g}. If it pays without end, limit it, or else raise its unit."


class Year(Block):
    """What a rule is given: one year of the plan, in dollars, ships and tonnes.

    Its quantities are linear expressions, to be added up and compared, since one year's model serves every
    market of that year. A mapping is empty where the year has no such decision, and gives 0 for a class or
    cohort that it lacks.
    """

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.owned: dict[Cohort, Expression] = {}
        self.deals: dict[tuple[str, Cohort], Expression] = {}
        self.conversions: dict[tuple[Cohort, Cohort], Expression] = {}
        self.contract_deals: dict[Label, Expression] = {}
        # What earlier features take from the ordinary employment, add to it, or ask of the deals.
        self.away: dict[Cohort, Expression] = {}
        self.at_hand: dict[str, Expression] = {}
        self.let_out: list[tuple[Cohort, Expression]] = []
        self.limits_on_deals: list[Callable[[Dealing], Iterable[Limit]]] = []
        self.rounds: list[Rounds] = []
        self.burns: list[Burn] = []
        self.served: dict[str, Expression] = {}
        self.carried: dict[str, CarriedState] = {}
        self.charging: list[str] = []
        self.reads_sailing = False
        self._rule = ""
        self._next: dict[str, Expression] = {}

    @property
    def calendar_year(self) -> int:
        return self.shape.year

    @property
    def sails(self) -> bool:
        """False in the first year, which has decisions only."""
        return self.shape.operates

    @property
    def decides(self) -> bool:
        """False in the last year, which is sailed and decides nothing."""
        return self.shape.decides

    @property
    def ships(self) -> Mapping[Cohort, Expression]:
        """The ships afloat, by cohort, before this year's decisions."""
        return self._by_cohort({c: ships for c, ships in self.owned.items() if c.built <= self.shape.year})

    @property
    def on_order(self) -> Mapping[Cohort, Expression]:
        """The ships ordered in earlier years and not yet delivered, by cohort."""
        return self._by_cohort({c: ships for c, ships in self.owned.items() if c.built > self.shape.year})

    @property
    def orders(self) -> Mapping[str, Expression]:
        """By the name of the class."""
        orders = {cohort.ship_class: ships for cohort, ships in self._taken("order").items()}
        return _Ships(orders, self._check_class)

    @property
    def purchases(self) -> Mapping[Cohort, Expression]:
        """By cohort."""
        return self._taken("buy")

    @property
    def sales(self) -> Mapping[Cohort, Expression]:
        """By cohort."""
        return self._taken("sell")

    @property
    def scrappings(self) -> Mapping[Cohort, Expression]:
        """By cohort."""
        return self._taken("scrap")

    @property
    def retrofits(self) -> Mapping[Cohort, Expression]:
        """By the cohort that the ships leave."""
        ships: dict[Cohort, Expression] = {}
        for (cohort, _), count in self.conversions.items():
            ships[cohort] = ships.get(cohort, 0) + count
        return self._by_cohort(ships)

    @property
    def net_investment(self) -> Expression:
        """Orders + purchases + retrofits − sales − scrap income, at full prices."""
        return MILLION * self.investment

    @property
    def co2(self) -> Expression:
        """The tonnes that the ships sailed emit."""
        return self.figure("co2")

    def figure(self, name: str) -> Expression:
        """A column of the yearly table, such as `chartered_in`, or an account, such as `fuel`."""
        units = dict.fromkeys(ACCOUNTS, MILLION) | {figure.name: figure.unit for figure in FIGURES}
        del units["capital"]  # It is known only after the rules, and only to some questions.
        if name not in units:
            raise ModelError(f"There is no figure '{name}'. {suggest(name, units)}")
        self.reads_sailing |= name not in ("capacity", *COUNTS.values())
        return units[name] * self.figures[name]

    def market(self, read: str | Callable[[Terms], float]) -> Expression:
        """A number that depends on the market: a multiplier by its name, or a function of the terms."""
        if isinstance(read, str):
            if read not in (names := multiplier_names(self.case)):
                raise ModelError(f"There is no multiplier '{read}'. {suggest(read, names)}")
            return self.symbol(Terms.multiplier, read)
        return self.symbol(partial(_read_market, self._rule, read))

    def require(self, condition: Any) -> None:
        """Hold a linear `<=`, `>=` or `==` in every scenario. A plain True or False will do."""
        if isinstance(condition, bool | np.bool_):
            condition = None if condition else InequalityExpression((1, 0), False)
        elif not isinstance(condition, EqualityExpression | InequalityExpression):
            raise ModelError("require takes one comparison, such as sum(year.orders.values()) <= 2.")
        elif getattr(condition, "strict", False):
            raise ModelError("require takes <=, >= or ==. For whole ships, write n < 3 as n <= 2.")
        if condition is not None:
            self.row(Label(RULE, detail=(self._rule, len(self.rows))), condition)

    def charge(self, dollars: Expression) -> None:
        """Pay this much this year, under the rule's name. A negative charge is income."""
        if self._rule not in self.charging:
            self._claim(self._rule, "It charges under its name")
            self.charging.append(self._rule)
        self.book(f"{RULE}:{self._rule}", -_amount(dollars, "charge") / MILLION)

    def variable(
        self, name: str, least: float = 0.0, most: float = math.inf, *, whole: bool = False, unit: float = 1.0
    ) -> Expression:
        """A number that the plan chooses in each scenario. For a sum of money, give `unit=1e6`."""
        if (label := Label(RULE, detail=(self._rule, str(name)))) in self.columns:
            raise ModelError(f"It has two variables called '{name}'.")
        has_room = least <= most and least < math.inf and most > -math.inf
        if not (has_room and 0 < unit < math.inf) or (whole and unit != 1):
            raise ModelError(
                f"The variable '{name}' needs least <= most, and a unit above 0 that is 1 if whole."
            )
        column = self.column(label, pyo.Integers if whole else pyo.Reals)
        column.bounds = least / unit, most / unit
        return unit * column

    def state(self, name: str, opening: float, *, unit: float = 1.0) -> Expression:
        """A number as last year left it, and `opening` in the first year. Ask for it in every year."""
        if not (isinstance(opening, Real) and math.isfinite(opening) and 0 < unit < math.inf):
            raise ModelError(
                f"The state '{name}' needs a plain number as its opening value, and a unit above 0."
            )
        if name in self.carried:
            raise ModelError(f"The state '{name}' is asked for twice. Each state belongs to one call.")
        self._claim(name, "It has a state")
        self.carried[name] = CarriedState(self._rule, float(opening), unit)
        self.inherited[Label(CARRIED, detail=name)] = column = self._new(pyo.Reals)
        self._next[name] = unit * column
        return self._next[name]

    def carry(self, name: str, value: Expression) -> None:
        """What a state is at the end of this year. Without this it stays as it was."""
        if name not in self.carried:
            raise ModelError(f"It carries '{name}', which has no opening value. Call year.state first.")
        self._next[name] = _amount(value, "carry")

    def _write_rule(self, name: str, rule: Callable[["Year"], object]) -> None:
        self._rule, self._next = name, {}
        self._figures[f"{RULE}:{name}"] = 0
        rule(self)
        for state, value in self._next.items():
            label = Label(CARRIED, detail=state)
            self._figures[f"{CARRIED}:{state}"] = value
            self.pass_on(label, value / self.carried[state].unit)
            if self.decides:
                most = self.carried[state].most / self.carried[state].unit
                self.passed[label].bounds = -most, most

    def _claim(self, name: str, use: str) -> None:
        """Charges and states become columns of the yearly tables.

        One may be called `overhead` or `retrofits`, say, where the case has none.
        """
        unused = [item for item in ITEMISED if isinstance(paid := self._figures.get(item), Real) and not paid]
        unused += [] if self.case.retrofits else [RETROFIT.count, RETROFIT.account]
        taken = [*self._figures, *FINANCING, *(a.account for a in ACTIONS.values())]
        taken += [action.account for action in CONTRACT_ACTIONS.values()]
        taken += _EMISSION_COLUMNS if self.case.states_emissions else ()
        taken += [UNSPENT.kind] if self.case.settings.carry_budget else []
        if name in (*self.carried, *self.charging, *_TAKEN.split()) or (name in taken and name not in unused):
            raise ModelError(f"{use}, '{name}', which the tables use already. Choose another name.")

    def _taken(self, action: str) -> "_Ships":
        last = self.shape.last_delivery or math.inf
        return self._by_cohort(
            {c: ships for (name, c), ships in self.deals.items() if name == action and c.built <= last}
        )

    def _by_cohort(self, ships: Mapping[Cohort, Expression]) -> "_Ships":
        return _Ships(ships, self._check_cohort)

    def _check_class(self, key: object) -> None:
        names = self.case.class_named
        if not isinstance(key, str):
            raise ModelError(f"year.orders is by the name of a class, such as '{next(iter(names))}'.")
        if key not in names:
            raise ModelError(f"There is no class '{key}'. {suggest(key, names)}")

    def _check_cohort(self, key: object) -> None:
        if not (isinstance(key, tuple) and len(key) == 2 and isinstance(key[1], Integral)):
            raise ModelError(
                f"{key!r} is no cohort. Give (class, build year), or add up the items of one class."
            )
        self._check_class(key[0])


class _Ships(dict[Any, Expression]):
    """Gives 0 for a class or cohort that the year lacks, but not for a misspelt one."""

    def __init__(self, ships: Mapping[Any, Expression], check: Callable[[object], None]) -> None:
        super().__init__(ships)
        self._check = check

    def __missing__(self, key: Any) -> int:
        self._check(key)
        return 0

    def get(self, key: Any, default: Any = 0) -> Any:
        self._check(key)
        return super().get(key, default)


def _amount(value: Any, call: str) -> Expression:
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, NumericValue) and value.is_numeric_type():
        return value
    raise ModelError(f"year.{call} takes one number or one sum of decisions, not a {type(value).__name__}.")


def _read_market(rule: str, read: Callable[[Terms], float], terms: Terms) -> float:
    """This runs for each market, long after the rule was written."""
    try:
        value = float(read(terms))
    except Exception as error:
        message = f"Its function in year.market failed. {type(error).__name__}: {error}."
        raise rule_fault(rule, terms.year, message) from error
    if not math.isfinite(value):
        raise rule_fault(rule, terms.year, f"Its function in year.market gave {value}, which is not finite.")
    return value


def account_names(rules: Iterable[Rule]) -> tuple[str, ...]:
    """The figures that are operating cash."""
    return (*ACCOUNTS, *(f"{RULE}:{rule.name}" for rule in rules))
