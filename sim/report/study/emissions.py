"""What each policy of a study emitted and burnt, and what the rules cost it."""

from functools import partial

import pandas as pd

from sim.output.formats import Columns, Format, Table, millions, percent, tabulate
from sim.report.shared import emissions as shared
from sim.report.shared.page import Block, Chart, Menu
from sim.study.summary import Summary

_STUB = 5_000
"""Miles. A ship that leaves may sail one last leg in the new year."""


def has_emissions(summary: Summary) -> bool:
    """Not where some replications were stored without these figures."""
    yearly = summary.study.yearly.reindex(columns=["co2", *shared.PRICES])
    return bool(summary.lived and yearly.notna().all(axis=None) and yearly.co2.any())


def mean_years(summary: Summary, policy: str) -> pd.DataFrame:
    yearly = summary.compared(summary.study.yearly)
    sailed = yearly[(yearly.policy == policy) & (yearly.year > summary.study.start_year)]
    return sailed.groupby("year").mean(numeric_only=True).dropna(axis="columns", how="all")


def _prefixed(years: pd.DataFrame, prefix: str) -> pd.DataFrame:
    names = {name: name.removeprefix(prefix) for name in years.columns if name.startswith(prefix)}
    return years[list(names)].rename(columns=names)


def costs(years: pd.DataFrame) -> pd.DataFrame:
    return shared.rule_costs(years, _prefixed(years, "standard:"))


def energy(years: pd.DataFrame) -> pd.DataFrame:
    return _prefixed(years, "energy:")


def ratings(summary: Summary, policy: str, replication: int) -> pd.DataFrame:
    rows = summary.study.cii
    rows = rows[(rows.policy == policy) & (rows.replication == replication)]
    rows = rows[rows.miles >= min(_STUB, rows.miles.max())] if "ship" in rows else rows
    rows = rows.sort_values(["class", "built", *["ship"] * ("ship" in rows)], kind="stable")
    labels = rows.ship if "ship" in rows else list(map(shared.cohort_label, rows["class"], rows.built))
    return rows.assign(label=labels, shown=rows.rating)


def _caveats(summary: Summary) -> list[str]:
    return list(summary.study.manifest["variants"][summary.variant]["caveats"])


def emissions_table(summary: Summary) -> Table | None:
    if not has_emissions(summary):
        return None
    rows, columns, cii = [], Columns(policy=("Policy", None)), summary.compared(summary.study.cii)
    settings = summary.study.manifest["variants"][summary.variant]["case"]["settings"]
    worst = settings.get("emissions", {}).get("cii_rating", "C")
    for policy in summary.lived:
        years, own = mean_years(summary, policy), cii[cii.policy == policy]
        paid, burnt = costs(years).sum(), energy(years).sum()
        row: dict[str, tuple[float, Format]] = {
            f"{rule} $M": (dollars, millions) for rule, dollars in paid.items()
        }
        for fuel, amount in burnt.items() if len(burnt) > 1 and burnt.any() else ():
            row[str(fuel)] = amount / burnt.sum(), partial(percent, decimals=0)
        if len(own):
            row[f"Miles rated worse than {worst}"] = (
                own.miles[own.rating > worst].sum() / own.miles.sum(),
                percent,
            )
        rows.append({"policy": policy} | {heading: figure for heading, (figure, _) in row.items()})
        columns |= {heading: (heading, show) for heading, (_, show) in row.items()}
    caption = "Costs are an average simulation's totals, not discounted, and fuels are shares of the energy."
    notes = [caption, shared.planning_only(), *filter(shared.is_doubt, _caveats(summary))]
    return tabulate(pd.DataFrame(rows), columns, "Emission rules", " ".join(notes))


def emission_blocks(summary: Summary, policies: list[str], replication: int) -> list[Block]:
    table = emissions_table(summary)
    if table is None:
        return []
    options: dict[str, list[Block]] = {}
    whose = (
        f"ship's that sailed {_STUB:,} miles or more, from the voyages that it"
        if "ship" in summary.study.cii
        else "cohort's, from what it"
    )
    for policy in policies:
        years = mean_years(summary, policy)
        options[policy] = [*shared.yearly_charts(years.co2, costs(years), energy(years))]
        if len(rated := ratings(summary, policy, replication)):
            caption = shared.cii_words(f"Each {whose} sailed for the company in that year.")
            options[policy].append(
                Chart(shared.cii_chart(rated), f"CII ratings in replication {replication}", caption)
            )
    assumed = (each for each in _caveats(summary) if not shared.is_doubt(each))
    return [
        table,
        " ".join(["Costs, CO2 and fuels below are means over the markets.", *assumed]),
        Menu("Policy", options),
    ]
