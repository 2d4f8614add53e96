"""A plan's tables for users. Money is in dollars."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from optim.model.year import CARRIED, RULE
from optim.program.cash_flows import agreed_hire, loans_and_payments, new_debt, old_debt
from optim.program.tally import COSTS, Tally
from optim.program.worst_cash import PERCENTILES, WorstCash
from scenarios.case.terms import Terms
from scenarios.features.budget import UNSPENT, unspent_after
from scenarios.features.catalogue import DEALS, FIGURES, ITEMISED, is_incidental
from scenarios.features.feature import MILLION, decision_of

GIVING_WAY = (
    *(f"balance_p{share}" for share in PERCENTILES),
    *("below_floor", "balance_is_exact", "old_debt", "new_debt"),
)
"""Yearly columns that came after users could name their rules. See `free_name`."""


def years_table(tally: Tally) -> pd.DataFrame:
    formulation, hire = tally.formulation, agreed_hire(tally)
    means = pd.DataFrame(tally.means, columns=list(formulation.figure_place))
    items = {account: hire[account] if account in hire else means[account] for account in ITEMISED}
    invested = tally.total(tally.means, COSTS) * MILLION
    return pd.DataFrame(
        {
            "year": _calendar(tally),
            "ships": fleet_table(tally).sum(axis="columns").to_numpy(),
            **{figure.name: means[figure.name] * figure.unit for figure in FIGURES if figure.heading},
            "operations": (tally.total(tally.means, formulation.accounts) + sum(hire.values())) * MILLION,
            "net_investment": invested,
            **_unspent_budget(tally, invested.tolist()),
            "cash_flow": tally.expected([money.cash_flow for money in tally.money]) * MILLION,
            "capital_employed": tally.expected([money.capital for money in tally.money]) * MILLION,
            "loans_and_payments": loans_and_payments(tally) * MILLION,
            **{account: amounts * MILLION for account, amounts in items.items()},
            **{name: means[f"{RULE}:{name}"] * MILLION for name in formulation.charging},
            **{name: means[f"{CARRIED}:{name}"] for name in formulation.carried},
        }
    )


def _unspent_budget(tally: Tally, invested: list[float]) -> dict[str, list[float]]:
    """The mean that each year is left by earlier ones, in a case that carries it forward."""
    case, state = tally.formulation.problem.case, tally.formulation.problem.state
    unspent = [state.unspent_budget]
    for year, amount in enumerate(invested[:-1], state.year):
        unspent.append(unspent_after(Terms(case, year, {}), unspent[-1], amount))
    return {UNSPENT.kind: unspent} if case.settings.carry_budget else {}


def balance_and_debt(tally: Tally, worst: WorstCash) -> pd.DataFrame:
    """Further columns for `years_table`."""
    old, new = old_debt(tally) * MILLION, new_debt(tally) * MILLION
    columns = {
        "lowest_cash_flow": worst.cash_flow * MILLION,
        "lowest_balance": worst.balance * MILLION,
        "out_of_cash": worst.out_of_cash,
        **{f"balance_p{share}": row * MILLION for share, row in zip(PERCENTILES, worst.fan, strict=True)},
        "below_floor": worst.below_floor,
        "balance_is_exact": worst.fan_and_floor_are_exact and not tally.sample,
        "debt": old + new,
        "old_debt": old,
        "new_debt": new,
    }
    of_rules = (*tally.formulation.charging, *tally.formulation.carried)
    return pd.DataFrame({free_name(name, of_rules): column for name, column in columns.items()})


def free_name(column: str, of_rules: Collection[str]) -> str:
    """A user's rule or state keeps its name, and a column that came later gives way."""
    return free_name(f"{column}_", of_rules) if column in of_rules else column


def fleet_table(tally: Tally) -> pd.DataFrame:
    places, names = tally.formulation.figure_place, tally.formulation.problem.case.class_named
    ships = {name: tally.means[:, places[f"ships:{name}"]] for name in names}
    return pd.DataFrame(ships, index=pd.Index(_calendar(tally), name="year"))


def decisions_table(tally: Tally) -> pd.DataFrame:
    """A row for each deal. `node` is the row of `nodes_table`, and `market` the tree's name for it."""
    rows, first, tree = [], 0, tally.formulation.problem.tree
    for year, model, visits in zip(_calendar(tally), tally.formulation.models, tally.visits, strict=True):
        deals = [
            decision_of(label) if label.kind in DEALS and not is_incidental(label.kind) else None
            for label in model.whole
        ]
        counts = np.rint(visits.choices)
        for visit, place in np.argwhere(counts).tolist():
            if deal := deals[place]:
                where = first + visit, year, tree.nodes[visits.nodes[visit]].name, visits.probability[visit]
                rows.append(
                    (
                        *where,
                        deal.action,
                        deal.ship_class,
                        deal.built,
                        int(counts[visit, place]),
                        deal.years,
                        deal.to_class,
                    )
                )
        first += len(visits.nodes)
    columns = [
        "node",
        "year",
        "market",
        "probability",
        "action",
        "class",
        "built",
        "count",
        "years",
        "to_class",
    ]
    return with_whole_numbers(pd.DataFrame(rows, columns=columns))


def with_whole_numbers(decisions: pd.DataFrame) -> pd.DataFrame:
    """A contract has no build year, and a deal no length. Pandas would make the others 2012.0."""
    gaps = [column for column in ("built", "years") if decisions[column].isna().any()]
    return decisions.astype(dict.fromkeys(gaps, "Int64"))


def nodes_table(tally: Tally) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": np.repeat(_calendar(tally), [len(visits.figures) for visits in tally.visits]),
            "probability": np.concatenate([visits.probability for visits in tally.visits]),
            "cash_flow": np.concatenate([money.cash_flow for money in tally.money]) * MILLION,
            "balance": np.concatenate([money.balance for money in tally.money]) * MILLION,
        }
    )


def _calendar(tally: Tally) -> list[int]:
    return [tally.formulation.problem.state.year + depth for depth in range(len(tally.visits))]
