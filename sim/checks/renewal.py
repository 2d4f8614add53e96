"""What a case holds and what looks wrong in it, before any solve."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from optim.model.loops import loops
from optim.model.ratings import barred_ships
from scenarios.case.consistency import standing_warnings
from scenarios.case.load import is_deployment, load_case
from scenarios.case.plausibility import implausible_figures
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import todays_terms
from scenarios.core.bundled import locate
from scenarios.core.errors import Loss
from scenarios.deployment.schema import Instance
from scenarios.futures.factor_doubts import factor_doubts
from scenarios.futures.specs import build_tree
from scenarios.markets.tree import Tree
from scenarios.tables.source import open_source
from sim.checks import balance, capacity
from sim.checks.deployment import InstanceCheck, check_instance


@dataclass(frozen=True, repr=False)
class CaseCheck:
    """`warnings` say what looks wrong, and `notices` how the files were read. `tree` is the case's own.

    `trades` is for the first year that is planned. See `sim.checks.capacity` for it and for `years`.
    `balance_sheet` adds up to `net_assets`, and `contracts` has the loans, payments and charters.
    """

    case: Case
    classes: pd.DataFrame
    trades: pd.DataFrame
    years: pd.DataFrame
    loops: int
    tree: Tree | None
    warnings: tuple[str, ...]
    notices: tuple[str, ...]
    balance_sheet: pd.DataFrame = field(default_factory=pd.DataFrame)
    contracts: pd.DataFrame = field(default_factory=pd.DataFrame)
    net_assets: float = 0.0

    def __repr__(self) -> str:
        lines = [f"<CaseCheck of {self.case!r}, warnings: {len(self.warnings)}>", *self.warnings]
        return "\n  ".join(lines)


def check(case: Case | Instance | str | Path) -> CaseCheck | InstanceCheck:
    """Check a renewal case or a deployment instance, whichever it is."""
    if isinstance(case, Case):
        return check_case(case)
    if isinstance(case, Instance) or is_deployment(open_source(locate(case))):
        return check_instance(case)
    return check_case(case)


def check_case(case: Case | str | Path) -> CaseCheck:
    """Raises InputError for what cannot be read, in the case's own tree too."""
    case = load_case(case)
    has_tree = case.source is not None and case.source.exists() and open_source(case.source).has("tree")
    tree = build_tree(case, "tree") if has_tree else None
    loop_count = len(loops(case))
    trades, years = capacity.by_trade(case, case.settings.start_year + 1), capacity.by_year(case)
    standing = standing_warnings(case)
    losses = [notice for notice in case.notices if isinstance(notice, Loss)]
    warnings = [
        *losses,
        *standing,
        *implausible_figures(case),
        *factor_doubts(case),
        *capacity.capacity_doubts(case, years, trades),
        *barred_ships(case, opening_state(case).fleet, range(years.year.min(), years.year.max() + 1)),
    ]
    if not case.settings.market.effects and not case.settings.fan and not tree:
        warnings.append("There are no [market.effects], so every future of a tree such as 20,20 is the same.")
    notices = tuple(notice for notice in case.notices if notice not in (*standing, *losses))
    found = (case, _classes(case), trades, years, loop_count, tree, tuple(warnings), notices)
    net_assets = todays_terms(case).net_assets(opening_state(case))
    return CaseCheck(*found, balance.balance_sheet(case), balance.contracts(case), net_assets)


def _classes(case: Case) -> pd.DataFrame:
    year, terms, fleet = case.settings.start_year, todays_terms(case), opening_state(case).fleet
    rows = []
    for ship_class in case.classes:
        own = {cohort: count for cohort, count in fleet.items() if cohort.ship_class == ship_class.name}
        ages = [(year - cohort.built, count) for cohort, count in own.items() if cohort.built <= year]
        ships = sum(count for _, count in ages)
        rows.append(
            {
                "class": ship_class.name,
                "capacity": ship_class.capacity,
                "newbuild_price": ship_class.newbuild_price,
                "opex": ship_class.opex,
                "ships": ships,
                "on_order": sum(own.values()) - ships,
                "mean_age": sum(age * count for age, count in ages) / ships if ships else float("nan"),
                "value": float(terms.fleet_value(own)),
            }
        )
    return pd.DataFrame(rows)
