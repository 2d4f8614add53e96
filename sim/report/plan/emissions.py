"""A plan's emissions, fuels and compliance: as tables, pictures and JSON."""

from typing import Any

import pandas as pd

from optim.program.results import Plan
from scenarios.case.emissions import caveats, has_emission_rules
from scenarios.case.schema import Case
from scenarios.case.ships import names_by_cohort
from scenarios.core.state import Cohort
from scenarios.features.feature import THOUSAND
from sim.output.formats import Table, millions, number, percent, records, whole
from sim.report.shared import emissions as shared
from sim.report.shared.page import Block, Chart
from sim.report.shared.wording import CO2_SCOPE

_SELDOM = 5_000
"""Expected miles a year, of some 70,000 for a ship that is sure to sail."""


def frames(plan: Plan) -> dict[str, pd.DataFrame]:
    """Those that have rows."""
    named = {"emissions": plan.emissions, "standards": plan.standards, "fuels": plan.fuels, "cii": plan.cii}
    return {name: frame for name, frame in named.items() if frame is not None and len(frame)}


def emission_fields(plan: Plan, case: Case) -> list[dict[str, Any]]:
    """A row for each year that is sailed."""
    names = _names(plan, case)
    rows = {name: records(frame) for name, frame in frames(plan).items()}
    years: dict[int, dict[str, Any]] = {
        row["year"]: row | {"standards": {}, "fuels": {}, "cii": []} for row in rows.get("emissions", ())
    }
    for row in rows.get("standards", ()):
        years[row.pop("year")]["standards"][row["standard"]] = row
        del row["standard"]
    for row in rows.get("fuels", ()):
        years[row["year"]]["fuels"][row["fuel"]] = row["tonnes"]
    for row in rows.get("cii", ()):
        ships = names.get(Cohort(row["class"], row["built"]), [])
        years[row.pop("year")]["cii"].append(row | {"ships": ships})
    return list(years.values())


def emission_notes(case: Case) -> list[str]:
    return [shared.planning_only(), *caveats(case)] if has_emission_rules(case) else []


def emission_sheets(plan: Plan, case: Case) -> dict[str, pd.DataFrame]:
    notes = pd.DataFrame({"note": emission_notes(case)})
    return frames(plan) | {"emission notes": notes} if _has_any(plan, case) else {}


def co2(plan: Plan) -> pd.Series:
    return frames(plan)["emissions"].set_index("year").co2


def costs(plan: Plan) -> pd.DataFrame:
    prices = frames(plan)["emissions"].set_index("year")
    return shared.rule_costs(prices, _by_year(plan, "standards", "standard", "cost"))


def energy(plan: Plan) -> pd.DataFrame:
    return _by_year(plan, "fuels", "fuel", "energy")


def _by_year(plan: Plan, table: str, name: str, figure: str) -> pd.DataFrame:
    """A column for each name, in the case's order."""
    rows, years = frames(plan).get(table), co2(plan).index
    if rows is None:
        return pd.DataFrame(index=years)
    return rows.pivot(index="year", columns=name, values=figure).reindex(
        index=years, columns=rows[name].unique()
    )


def ratings(plan: Plan, case: Case | None = None) -> pd.DataFrame:
    """Without the cohorts that the plan has only in rare scenarios. A case gives the ships their names."""
    rows = frames(plan)["cii"].sort_values(["class", "built"], kind="stable")
    cohorts = [Cohort(name, built) for name, built in zip(rows["class"], rows.built.fillna(0), strict=True)]
    names = _names(plan, case) if case else {}
    is_worse = rows.worst_rating != rows.rating
    rows = rows.assign(
        label=[shared.cohort_label(c.ship_class, c.built or None, names.get(c, ())) for c in cohorts],
        shown=rows.rating.mask(is_worse, rows.rating + "–" + rows.worst_rating),
    )
    is_usual = rows.groupby("label").miles.transform("max") >= min(_SELDOM, rows.miles.max())
    return rows[is_usual | pd.Series([cohort in names for cohort in cohorts], rows.index)]


def _names(plan: Plan, case: Case) -> dict[Cohort, list[str]]:
    return names_by_cohort(case, plan.decisions, plan.repayments)


def _cii_caption(plan: Plan) -> str:
    spread = " B–D is B on average over the scenarios, and D in the worst." * bool(
        (ratings(plan).shown.str.len() > 1).any()
    )
    return shared.cii_words(
        f"A cohort has a rating in the years in which it may sail for the company. Ships are named "
        f"where this year's decisions put them.{spread}"
    )


def _yearly_table(plan: Plan) -> Table:
    rows = {"CO2, 1,000 t": (co2(plan) / THOUSAND).map(whole)}
    if len((mix := shared.energy_shares(energy(plan))).columns) > 1:
        rows |= {
            f"{fuel}, of the energy": shares.map(lambda share: percent(share, 0))
            for fuel, shares in mix.items()
        }
    rows |= {f"{rule}, cost $M": dollars.map(millions) for rule, dollars in costs(plan).items()}
    chances = _by_year(plan, "standards", "standard", "in_force")
    for name, tonnes in _by_year(plan, "standards", "standard", "balance_in_force").items():
        rows[f"{name}, balance 1,000 t"] = (tonnes / THOUSAND).map(lambda amount: number(amount, signed=True))
        if chances[name].min() < 1 - 1e-9:
            rows[f"{name}, chance in force"] = chances[name].map(lambda share: percent(share, 0))
    caption = f"Means over the scenarios. {CO2_SCOPE} {shared.premium_words(costs(plan))}".strip()
    if len(chances.columns):
        caption += " A balance below 0 is a deficit, and a cost below 0 is a surplus that is sold."
    if (chances < 1 - 1e-9).any(axis=None):
        caption += " A balance is the mean of the scenarios in which its standard is in force."
    return _across(pd.DataFrame(rows).T, "Expected emissions", caption)


def _across(by_year: pd.DataFrame, title: str, caption: str) -> Table:
    frame = by_year.rename(columns=str).rename_axis(index="", columns=None).reset_index()
    return Table(frame, dict.fromkeys(frame.columns[1:], str), title, caption)


def _has_any(plan: Plan, case: Case) -> bool:
    return has_emission_rules(case) and bool(case.trades) and "emissions" in frames(plan)


def emission_tables(plan: Plan, case: Case) -> list[Table]:
    if not _has_any(plan, case):
        return []
    tables = [_yearly_table(plan)]
    if "cii" in frames(plan):
        rows = ratings(plan, case)
        grid = (
            rows.pivot(index="label", columns="year", values="shown").reindex(rows.label.unique()).fillna("")
        )
        tables.append(_across(grid, "CII ratings", _cii_caption(plan)))
    return tables


def emission_blocks(plan: Plan, case: Case) -> list[Block]:
    if not _has_any(plan, case):
        return []
    blocks: list[Block] = [*shared.yearly_charts(co2(plan), costs(plan), energy(plan)), _yearly_table(plan)]
    if "cii" in frames(plan):
        blocks.append(Chart(shared.cii_chart(ratings(plan, case)), "CII ratings", _cii_caption(plan)))
    return [*blocks, " ".join(emission_notes(case))]
