"""What happened in one simulation, year by year and in total. Money is in dollars."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from optim.program.results import Operations
from scenarios.case.emissions import cii_rows
from scenarios.case.schema import opening_state
from scenarios.case.terms import Terms
from scenarios.core.returns import internal_rate
from scenarios.core.risk import is_below
from scenarios.core.state import Cohort, Decision, State
from scenarios.features.budget import UNSPENT
from scenarios.features.capital import capital_employed
from scenarios.features.catalogue import ACTIONS, COUNTS, FINANCING, SAILED_FIGURES
from scenarios.features.fleet import discount
from sim.world.compliance import emission_figures
from sim.world.ledger import Entry
from sim.world.operator import Sailed
from sim.world.policy import Choice

Row = dict[str, Any]
FACTOR = "factor:"
"""Begins the name of a factor's column."""
_NOT_OPERATIONS = {"opening_cash", "instalment", *FINANCING, *(action.account for action in ACTIONS.values())}
_LEAST_CAPITAL = 1e-3
"""Of the largest capital or investment seen. Below it, the return would be a huge and empty number."""


@dataclass(frozen=True)
class ClosedYear:
    """One closed year. `state` is the company after its decisions, and `entries` its part of the ledger.

    `charges` has the cash of each of the user's rules.
    """

    terms: Terms
    state: State
    afloat: Mapping[Cohort, int]
    decisions: Sequence[Decision]
    entries: Sequence[Entry]
    choice: Choice | None
    plan: Operations | None
    sailed: Sailed | None
    charges: Mapping[str, float]


@dataclass(frozen=True, repr=False)
class History:
    """Years 0 … T of one policy on one market path. `value` is the sum of the ledger's present values."""

    value: float
    years: Sequence[ClosedYear]
    ledger: Sequence[Entry]

    def __repr__(self) -> str:
        return f"<History: {len(self.years) - 1} years, value ${self.value / 1e6:,.1f}M>"

    def capital(self) -> list[float]:
        """Capital employed in each year."""
        first = self.years[0].terms
        opening = opening_state(first.case).fleet
        capital = [first.fleet_value(opening) + first.net_investment(self.years[0].decisions)]
        for year in self.years[1:]:
            invested = year.terms.net_investment(year.decisions)
            capital.append(capital_employed(first.case.settings, capital[-1], invested))
        return capital

    def roce(self) -> float | None:
        """The value over the mean discounted capital employed, or None where that is about zero or less."""
        settings, capital = self.years[0].terms.case.settings, self.capital()
        employed = fmean(discount(settings, wait) * amount for wait, amount in enumerate(capital))
        return self.value / employed if employed > max(_LEAST_CAPITAL * max(map(abs, capital)), 1) else None

    def returns(self) -> Row:
        """What the opening net assets earned."""
        first = self.years[0].terms
        net_assets = first.net_assets(opening_state(first.case))
        earned = [entry for entry in self.ledger if entry.event != "opening_cash"]
        flows = np.bincount([entry.year - first.year for entry in earned], [entry.amount for entry in earned])
        irr, _ = internal_rate(
            net_assets, flows.tolist(), len(self.years) - 1, first.case.settings.discount_rate
        )
        return {"net_assets": net_assets, "value_added": self.value - net_assets, "irr": irr}

    def totals(self) -> Row:
        choices = [year.choice for year in self.years if year.choice]
        sailed = [year.sailed for year in self.years if year.sailed]
        lowest_balance = min(year.state.balance for year in self.years)
        return {
            "value": self.value,
            "roce": self.roce(),
            "sunset": sum(entry.present_value for entry in self.ledger if entry.kind == "valuation"),
            "worst_cash_flow": min(year.state.cash_flow for year in self.years),
            "lowest_balance": lowest_balance,
            "out_of_cash": bool(is_below(lowest_balance, 0.0)),
            "shortfall_years": sum(choice.shortfall > 0 for choice in choices),
            "co2": sum(year.co2 for year in sailed),
            **_solves(choices),
            "timed_out": sum(c.timed_out for c in choices) + sum(year.timed_out for year in sailed),
            **self.returns(),
        }

    def yearly(self) -> list[Row]:
        charging = dict.fromkeys(name for year in self.years for name in year.charges)
        return [
            {
                "year": year.terms.year,
                "status": year.state.status,
                **_ships(year),
                **_sailing(year.plan),
                "trades_entered": len(year.state.entered),
                **_money(year),
                "capital_employed": capital,
                "fuel": year.sailed.fuel if year.sailed else 0.0,
                "co2": year.sailed.co2 if year.sailed else 0.0,
                "shortfall": year.choice.shortfall if year.choice else 0.0,
                "solve_seconds": year.choice and year.choice.seconds,
                "gap": year.choice and year.choice.gap,
                **(year.sailed.figures if year.sailed else {}),
                **emission_figures(year.terms, year.sailed.burns if year.sailed else (), year.entries),
                **{name: year.charges.get(name, 0.0) for name in charging},
                **({"regime": year.state.regime} if year.state.regime else {}),
                **{f"{FACTOR}{name}": level for name, level in year.state.factors.items()},
                **_budget(year),
                **year.state.carried,
            }
            for year, capital in zip(self.years, self.capital(), strict=True)
        ]

    def cii(self) -> list[Row]:
        """By year, for each cohort that sailed, or for each ship where single voyages are."""
        rows = (row for year in self.years if year.sailed for row in cii_rows(year.terms, year.sailed.burns))
        return [{name: cell for name, cell in row.items() if name != "worst_rating"} for row in rows]

    def fleet(self) -> list[Row]:
        """The ships afloat, by year and class."""
        rows = []
        for year in self.years:
            for ship_class in year.terms.case.classes:
                ships = sum(n for cohort, n in year.afloat.items() if cohort.ship_class == ship_class.name)
                size = {"ships": ships, "capacity": ships * ship_class.capacity}
                rows.append({"year": year.terms.year, "ship_class": ship_class.name, **size})
        return rows


def _solves(choices: list[Choice]) -> Row:
    # Gaps that happen to be known are those of the easy solves, so they count only if all are known.
    all_known = all(choice.gap is not None for choice in choices)
    gaps = [c.gap for c in choices if c.gap is not None and (all_known or c.sampled)]
    # Measuring a gap takes time that deciding does not need.
    timed = [choice for choice in choices if not choice.sampled] or choices
    return {
        "solves": len(choices),
        "solve_seconds": fmean(choice.seconds or 0.0 for choice in timed),
        "gaps_measured": len(gaps),
        "mean_gap": fmean(gaps) if gaps else None,
        "max_gap": max(gaps, default=None),
    }


def _ships(year: ClosedYear) -> Row:
    terms = year.terms
    case = terms.case
    served = [trade for trade in case.trades if not trade.optional or trade.name in year.state.entered]
    return {
        "demand": sum(terms.demand(trade, cargo) for trade in served for cargo in trade.demands),
        "ships": sum(year.afloat.values()),
        "capacity": sum(n * case.class_named[name].capacity for (name, _), n in year.afloat.items()),
        "on_order": sum(n for cohort, n in year.state.fleet.items() if cohort.built > terms.year),
        **{
            count: sum(decision.count for decision in year.decisions if decision.action == name)
            for name, count in COUNTS.items()
        },
    }


def _sailing(plan: Operations | None) -> Row:
    """The solver leaves billionths, which would make a count look like a fraction."""
    return {
        figure.name: round(plan.figures[figure.name], 9) + 0.0 if plan else 0.0 for figure in SAILED_FIGURES
    }


def _budget(year: ClosedYear) -> Row:
    return {UNSPENT.kind: year.state.unspent_budget} if year.terms.case.settings.carry_budget else {}


def _money(year: ClosedYear) -> Row:
    cash = [entry for entry in year.entries if entry.kind == "cash" and entry.year == year.terms.year]
    return {
        "operations": float(sum(entry.amount for entry in cash if entry.event not in _NOT_OPERATIONS)),
        "net_investment": float(year.terms.net_investment(year.decisions)),
        "instalments": float(sum(-entry.amount for entry in cash if entry.event == "instalment")),
        "lump_sums": float(sum(-entry.amount for entry in cash if entry.event in FINANCING)),
        "cash_flow": year.state.cash_flow,
        "balance": year.state.balance,
        "debt": float(sum(year.state.debts)),
        "present_value": float(sum(entry.present_value for entry in year.entries)),
    }
