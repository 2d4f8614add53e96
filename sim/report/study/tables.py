"""A study's tables, for the terminal and the page alike."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from optim.analysis.plan_figures import verb
from scenarios.features.catalogue import ACTIONS, COUNTS, SAILED_FIGURES
from sim.output import formats
from sim.output.formats import Columns, Table, millions, number, percent, tabulate, whole
from sim.report.shared.wording import CO2_SCOPE, ROCE_MEANING
from sim.study.summary import YARDSTICKS, Summary
from sim.study.verdict import ADJUSTED_MEANING, names

_FEW_REPLICATIONS = 10
_signed_millions = partial(millions, signed=True)


def value_table(summary: Summary, *, wide: bool = False) -> Table:
    """Each policy against the first. `wide` adds what 80 characters have no room for."""
    table, ranking = summary.table, summary.ranking
    starred = ranking.contenders if ranking and len(ranking.order) > 1 and len(summary.values) > 1 else ()
    columns: Columns = {"adjusted_value": ("Adjusted value $M", millions)} if summary.is_adjusted else {}
    if wide or not summary.is_adjusted:
        columns["value"] = ("Plain value $M" if summary.is_adjusted else "Value $M", millions)
    if len(table) > 1:
        columns["difference"] = ("Gain $M", _signed_millions)
    if len(summary.values) > 1:
        columns["interval"] = ("95% interval $M", str)
    if wide and len(table) > 1:
        columns["difference_deviation"] = ("Std dev of gain $M", millions)
    columns["solve_seconds"] = ("Solve time s", formats.seconds)
    columns["mean_gap"], columns["max_gap"] = ("Mean gap", formats.gap), ("Max gap", formats.gap)
    if wide:
        columns["more_replications"] = ("More replications to separate", whole)
    plain = table.value.where((table.kind != "bound") | (not summary.is_adjusted))
    shown = _by_policy(
        table.assign(interval=_intervals(summary), value=plain), columns, dict.fromkeys(starred, " *")
    )
    title = f"Value in {formats.plural(len(summary.values), 'market')}"
    caption = _value_caption(summary, bool(starred))
    if summary.bound and "value" in columns:
        caption += " Plain values keep the luck of these markets, and so can pass the bound."
    highlight = [summary.policies.index(policy) for policy in starred]
    return replace(shown, title=title, caption=caption, highlight=highlight)


def _ranges(low: pd.Series, high: pd.Series) -> list[str]:
    return [f"{millions(a)} to {millions(b)}" for a, b in zip(low, high, strict=True)]


def _intervals(summary: Summary) -> list[str]:
    if len(table := summary.table) == 1:
        return _ranges(summary.means.low, summary.means.high)
    bounds = list(zip(table.difference_low, table.difference_high, strict=True))
    return ["", *(f"{_signed_millions(low)} to {_signed_millions(high)}" for low, high in bounds[1:])]


def _value_caption(summary: Summary, has_stars: bool) -> str:
    table = summary.table
    sentences = [
        "Value is the mean NPV of a simulation, with the fleet's end value. Today's fleet is not deducted."
    ]
    if summary.is_adjusted:
        sentences.append(ADJUSTED_MEANING)
    if len(table) > 1:
        sentences.append(f"Gain is the difference from {names([summary.baseline])} in the same markets.")
    if has_stars:
        many = ", allowing for the many comparisons" if (~table.kind.isin(YARDSTICKS)).sum() > 2 else ""
        sentences.append(f"* marks the best and any that cannot be told from it{many}.")
    if has_stars and len(summary.values) < _FEW_REPLICATIONS:
        sentences.append("Few markets can miss the rare bad ones, so the intervals may be too narrow.")
    if (table.kind == "hindsight").any():
        sentences.append("Hindsight knows the future, so it is not ranked.")
    if summary.bound:
        sentences.append("The bound is a yardstick that no company could follow, so it is not ranked.")
    if (measured := table.gaps_measured.sum()) < (solves := table.solves.sum()):
        sentences.append(f"Gaps were measured on {measured:,} of {solves:,} solves.")
    return " ".join(sentences)


def bound_table(summary: Summary) -> Table | None:
    """None unless the study has a bound that covers its policies, and markets enough for an interval."""
    if summary.bound is None or "below_bound" not in summary.table or len(summary.values) < 2:
        return None
    table, level = summary.table.dropna(subset="below_bound"), summary.means.value[summary.bound]
    table = table.assign(
        interval=_ranges(table.below_bound_low, table.below_bound_high),
        share=table.below_bound / level if level > 0 else math.nan,
    )
    columns: Columns = {
        "below_bound": ("Below the bound $M", millions),
        "interval": ("95% interval $M", str),
        "share": ("Share of the bound", partial(percent, decimals=2)),
    }
    caption = (
        "On average, no policy that cannot see ahead earns more than the bound. It allows fractions of "
        "ships, so the best possible may lie well below it for a small fleet or with optional trades."
    )
    if any(_has_floor(summary, policy) for policy in table.index):
        caption += " It keeps no floor on cash, so a policy's distance includes the price of its floors."
    return replace(
        _by_policy(table, columns), title="At most this far from the best possible", caption=caption
    )


def returns_table(summary: Summary) -> Table | None:
    """None for a study that was stored without these figures."""
    table = summary.table.loc[summary.lived]
    if table.value_added.isna().all():
        return None
    added = summary.means.loc[summary.lived].sub(table.net_assets, axis="index")
    table = table.assign(value_added=added.value)
    columns: Columns = {"value_added": ("Value added $M", millions)}
    if len(summary.values) > 1:
        table = table.assign(interval=_ranges(added.low, added.high))
        columns["interval"] = ("95% interval $M", str)
    irr = "Median IRR" if len(summary.values) > 1 else "IRR"
    columns["irr"] = (f"{irr}, with luck" if summary.is_adjusted else irr, percent)
    rate = _settings(summary).get("discount_rate", 0.0)
    caption = (
        f"Value added is the {'adjusted ' * summary.is_adjusted}value less today's net assets of "
        f"{formats.money(table.net_assets.max())}. "
        f"The IRR is the yearly return on those, against a discount rate of {percent(rate)}."
    )
    if summary.is_adjusted:
        caption += " It keeps the luck of these markets, so with few of them the two can disagree."
    if table.irr.isna().any():
        caption += " No IRR is shown where the cash flows have none, or several."
    if len(table) > 1 and len(summary.values) > 1 and not summary.is_adjusted:
        caption += " These intervals are mostly the market's luck: compare policies by their gains."
    return replace(
        _by_policy(table, columns),
        title="The owners' returns" if summary.is_adjusted else "Realised returns",
        caption=caption,
    )


def _settings(summary: Summary) -> dict[str, Any]:
    """Those of the case that differ from their defaults."""
    stored = summary.study.manifest.get("variants", {}).get(summary.variant)
    return stored["case"]["settings"] if stored else {}


def sails_nothing(summary: Summary) -> bool:
    """An owner who only charters ships out has no cargo capacity to speak of, and burns no fuel."""
    return not any(summary.study.capacities.values())


def _has_floor(summary: Summary, policy: str) -> bool:
    definition = summary.study.definitions[policy]
    plans = "training" in definition or summary.study.kinds[policy] == "trained"
    return any(key.endswith("_floor") for key in definition) or (
        plans and "min_balance" in _settings(summary)
    )


def risk_table(summary: Summary) -> Table | None:
    if not summary.lived:
        return None
    confidence, markets = summary.study.confidence, len(summary.values)
    definitions = [summary.study.definitions[policy] for policy in summary.lived]
    table, floored = summary.table.loc[summary.lived], [_has_floor(summary, each) for each in summary.lived]
    table = table.assign(shortfall_years=table.shortfall_years.where(np.array(floored)))
    if all(definition.get("objective", "profit") == "profit" for definition in definitions):
        table = table.assign(roce=math.nan)
    if not table.co2.any():
        table = table.assign(co2=math.nan)
    columns: Columns = {
        "worst_cash_flow": ("Mean worst year $M", millions),
        "cvar": (f"CVaR {100 * confidence:g}% $M", millions),
        "lowest_balance": ("Lowest balance $M", millions),
        "out_of_cash": ("Out of cash", lambda share: f"{round(share * markets):,} of {markets:,}"),
        "breach_years": ("Years below floor", partial(number, decimals=2)),
        "shortfall_years": ("Misses foreseen", partial(number, decimals=2)),
        "roce": ("ROCE", percent),
        "regret": ("Regret $M", millions),
        "co2": ("CO2 Mt", partial(millions, decimals=2)),
    }
    meanings = {
        "worst_cash_flow": "Mean worst year is a simulation's lowest yearly cash flow, on average.",
        "cvar": (
            f"CVaR is the mean of the worst {100 * (1 - confidence):.4g}% of cash flows in the riskiest year."
        ),
        "lowest_balance": "Lowest balance is the least in any market, with nothing paid out to owners.",
        "out_of_cash": (
            f"Out of cash counts the markets in which it fell below zero, {_opening_words(summary)}"
        ),
        "breach_years": "Years below floor counts those that really ended so, in an average simulation.",
        "shortfall_years": (
            "Misses foreseen are the years in which the policy found no plan to meet its floors."
        ),
        "roce": ROCE_MEANING.replace("plans on one tree", "these policies"),
        "regret": "Regret is at most this: it is the distance to the proven bound with hindsight.",
        "co2": f"{CO2_SCOPE} It is a simulation's total.",
    }
    caption = " ".join(meaning for column, meaning in meanings.items() if table[column].notna().any())
    return replace(
        _by_policy(table, columns), title="Cash and emissions" if table.co2.any() else "Cash", caption=caption
    )


def _opening_words(summary: Summary) -> str:
    study, yearly = summary.study, summary.study.yearly
    cash = _settings(summary).get("opening_cash", 0.0) if _settings(summary) else None
    words = f"from an opening_cash of {formats.money(cash)}."
    if (yearly.balance[yearly.year == study.start_year] < 0).any():
        words += " Some policies are below zero from the first decisions on: check opening_cash."
    return words


def charter_table(summary: Summary) -> Table:
    yearly = summary.compared(summary.study.yearly)
    sailed = yearly[yearly.year > summary.study.start_year].groupby("policy")
    deals = yearly.groupby("policy")[list(_deal_counts(yearly))].sum() / len(summary.values)
    columns = _size_and_sailing(summary, yearly)
    means = sailed[list(columns)].mean().join(deals).loc[summary.lived]
    columns |= {deal: (deal.replace("_", " ").capitalize(), number) for deal in deals.columns}
    caption = "Ships in an average year. Orders and the other deals are totals for a simulation."
    return replace(_by_policy(means, columns), title="Fleet and charters", caption=caption)


def _deal_counts(yearly: pd.DataFrame) -> dict[str, str]:
    """The action of each column of deals. Retrofits, or a kind of contract, only if any was made."""
    return {
        count: name
        for name, count in COUNTS.items()
        if (name in ACTIONS and ACTIONS[name].change) or (count in yearly and yearly[count].any())
    }


def _size_and_sailing(summary: Summary, yearly: pd.DataFrame) -> Columns:
    columns: Columns = {"ships": ("Ships owned", number)}
    if not sails_nothing(summary):
        columns["capacity"] = ("Capacity owned", whole)
    used = (figure for figure in SAILED_FIGURES if figure.name in yearly and yearly[figure.name].any())
    return columns | {figure.name: (figure.heading.strip().capitalize(), number) for figure in used}


def fleet_mix(summary: Summary) -> pd.DataFrame:
    """Each class's share of a policy's ships, over the years that were sailed."""
    fleet = summary.compared(summary.study.fleet)
    sailed = fleet[fleet.year > summary.study.start_year]
    ships = sailed.pivot_table(index="policy", columns="ship_class", values="ships", aggfunc="sum")
    ships = ships.reindex(index=summary.lived, columns=list(summary.study.capacities)).fillna(0.0)
    return ships.div(ships.sum(axis=1), axis=0)


def replication_table(summary: Summary, policy: str, replication: int) -> Table:
    yearly = summary.study.yearly
    rows = yearly[(yearly.policy == policy) & (yearly.replication == replication)]
    columns: Columns = {
        "year": ("Year", str),
        "status": ("Market", partial(number, decimals=2)),
        **({"regime": ("Regime", None)} if "regime" in rows else {}),
        **_size_and_sailing(summary, rows),
        "ships": ("Ships", whole),
        **{count: (verb(name).capitalize(), _blank_if_zero) for count, name in _deal_counts(rows).items()},
        "operations": ("Operations $M", millions),
        "net_investment": ("Net investment $M", millions),
        "cash_flow": ("Cash flow $M", millions),
        "balance": ("Balance $M", millions),
    }
    if summary.study.has_factors and rows.status.nunique() == 1:
        columns = {"year": columns.pop("year"), "demand": ("Demand", whole)} | columns
        del columns["status"]
    if rows.shortfall.any():
        columns["shortfall"] = ("Foreseen miss of floor $M", millions)
    value = formats.money(summary.plain_values[policy][replication])
    return tabulate(rows, columns, caption=f"The value of this simulation is {value}.")


def variants_table(summaries: list[Summary]) -> Table:
    rows = []
    for summary in summaries:
        if summary.values.empty:
            rows.append((summary.variant, formats.UNKNOWN, math.nan, ""))
            continue
        tied = summary.ranking.contenders[1:] if summary.ranking else ()
        rows.append(
            (summary.variant, summary.best, summary.means.value[summary.best], formats.listing(tied, 4))
        )
    frame = pd.DataFrame(rows, columns=["Variant", "Highest mean", "Value $M", "Cannot be told from it"])
    adjusted = any(summary.is_adjusted for summary in summaries)
    return Table(
        frame, {"Value $M": millions}, "All variants", "The values are adjusted for luck." * adjusted
    )


def _by_policy(frame: pd.DataFrame, columns: Columns, marks: Mapping[str, str] | None = None) -> Table:
    """A column that is unknown for every policy is left out."""
    known = {name: column for name, column in columns.items() if frame[name].notna().any()}
    policies = [policy + (marks or {}).get(policy, "") for policy in frame.index]
    return tabulate(frame.assign(name=policies), {"name": ("Policy", None), **known})


def _blank_if_zero(count: float) -> str:
    return whole(count) if count else ""
