"""What the renewal model answers. Money is in dollars."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from optim.options import FloorKind
from optim.program.explanation import Explanation
from scenarios.core.state import Cohort, Decision
from scenarios.features.fuels import Burn


@dataclass(frozen=True)
class Step:
    """One year of a plan: the optional trades that it enters, and its closing decisions and states."""

    decisions: tuple[Decision, ...]
    enter: tuple[str, ...]
    carried: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """Today's whole-ship decisions, and what the plan behind them earns.

    `objective` is what a feasible plan earns, `bound` is proven, and a figure that was not measured is None.
    `status` is `optimal` within the gap asked for, `feasible` outside it, `infeasible` where no plan exists,
    and `unknown` where none was found or it was not valued; `reason` then says why.

    `years` has expected figures for each calendar year, `fleet` the expected ships by year and class, and
    `nodes` each node's `year`, `probability`, `cash_flow` and `balance`. Paths that reach a node of a lattice
    in the same state share one row, with their mean cash. On a tree of one scenario, `schedule` has the step
    of every calendar year.

    `node_decisions` has what the plan does in each row of `nodes`, and `carried` the states of the user's
    rules at the end of this year. `years` has a column for each of those, and for each rule in `charging`.

    `lowest_balance` is the least on any path, and `out_of_cash` the chance that the balance falls below 0 in
    some year. `years` has both by year. On a very large lattice the chance is estimated from a sample.
    `years` also has percentiles of the balance, the chance `below_floor`, and the `debt`.
    `repayments` are the loans that go with today's sales and scrappings. `value_added` is the NPV less
    today's `net_assets`, and `irr` the yearly return on those; `irr_note` says if there is none.

    For each year that is sailed, `emissions` has the expected CO2 and what it costs, `standards` each one's
    balance and cost, `fuels` the tonnes and GJ of each, and `cii` each cohort's rating. Chartered ships have
    no `built` there. `explanation` is there if it was asked for.

    A plan with too many states to walk is valued on `sampled_paths` scenarios, with the market's luck taken
    out. Its objective then has a 95% interval of ± `half_width`, and the gap is from that one's lower end.
    The NPV has `npv_half_width`. The tables, the worst cash and the floors kept are those of the sample.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    method: str
    seconds: float
    decisions: tuple[Decision, ...] = ()
    enter: tuple[str, ...] = ()
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    npv: float | None = None
    roce: float | None = None
    capital: float | None = None
    sunset: float | None = None
    co2: float | None = None
    schedule: Mapping[int, Step] = field(default_factory=dict)
    reason: str = ""
    notes: tuple[str, ...] = ()
    best_floors: Mapping[FloorKind, float] = field(default_factory=dict)
    shortfall: float = 0.0
    timed_out: bool = False
    interrupted: bool = False
    lowest_balance: float | None = None
    out_of_cash: float | None = None
    out_of_cash_is_exact: bool = True
    years: pd.DataFrame | None = field(default=None, compare=False)
    fleet: pd.DataFrame | None = field(default=None, compare=False)
    nodes: pd.DataFrame | None = field(default=None, compare=False)
    node_decisions: pd.DataFrame | None = field(default=None, compare=False)
    carried: Mapping[str, float] = field(default_factory=dict)
    charging: tuple[str, ...] = ()
    repayments: tuple[Decision, ...] = ()
    net_assets: float | None = None
    value_added: float | None = None
    irr: float | None = None
    irr_note: str = ""
    sampled_paths: int | None = None
    half_width: float = 0.0
    npv_half_width: float = 0.0
    emissions: pd.DataFrame | None = field(default=None, compare=False)
    standards: pd.DataFrame | None = field(default=None, compare=False)
    fuels: pd.DataFrame | None = field(default=None, compare=False)
    cii: pd.DataFrame | None = field(default=None, compare=False)
    explanation: Explanation | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        if self.npv is None and not self.decisions:
            return f"<Plan: {self.status}. {self.reason}>"
        steps = ", ".join(
            f"{d.action} {d.count} {d.ship_class} ({d.built or f'{d.years} y'})"
            + f" to {d.to_class}" * bool(d.to_class)
            for d in self.decisions
        )
        npv = "unknown" if self.npv is None else f"${self.npv / 1e6:,.1f}M"
        npv += " (sampled)" if self.sampled_paths else ""
        gap = "unknown" if self.gap is None else f"{self.gap:.3%}"
        return f"<Plan: {self.status}, NPV {npv}, gap {gap}; today: {steps or 'no change'}>"


@dataclass(frozen=True)
class LoopSailing:
    """Rounds of one loop by one cohort at one speed. Chartered ships count as built this year."""

    cohort: Cohort
    trades: tuple[str, ...]
    speed: float
    rounds: float
    chartered: bool = False


@dataclass(frozen=True, kw_only=True)
class Operations:
    """One year sailed at its best. Ships are in ship-years, and only what is not zero is listed.

    `accounts` has each operating account, income positive and costs negative.
    """

    accounts: Mapping[str, float]
    figures: Mapping[str, float]
    fuel: float
    co2: float
    sailings: tuple[LoopSailing, ...]
    laid_up: Mapping[Cohort, float]
    chartered_out: Mapping[Cohort, float]
    chartered_in: Mapping[tuple[str, int], float]
    """By class and price level; level 0 is the ordinary market."""
    away: Mapping[Cohort, float]
    """Own ships on another feature's duty."""
    at_hand: Mapping[str, float]
    """By class, other owners' ships whose hire another feature pays."""
    spot_cargo: Mapping[str, float]
    space_charter: Mapping[tuple[str, str], float]
    """By trade and cargo."""
    missed_voyages: Mapping[str, float]
    burns: tuple[Burn, ...] = ()
    """By cohort, in a case with emission rules."""

    @property
    def cash_flow(self) -> float:
        return sum(self.accounts.values())
