"""What a company has and owes today, to tie its case to its own balance sheet."""

import pandas as pd

from scenarios.case.schema import Case, opening_contracts, opening_state
from scenarios.case.terms import todays_terms
from scenarios.core.state import Contract, owed_by_year
from scenarios.features.fleet import present_value


def contracts(case: Case) -> pd.DataFrame:
    """A row for each loan, payment and charter. What is paid out is negative."""
    rows = [
        (each.kind, each.name, each.count, each.last_year, _scheduled(each), _worth(case, each))
        for each in opening_contracts(case)
    ]
    return pd.DataFrame(rows, columns=["kind", "name", "count", "last_year", "scheduled", "present_value"])


def balance_sheet(case: Case) -> pd.DataFrame:
    """The items of the net assets. `scheduled` is what a debt pays in all, and `value` is discounted."""
    terms, fleet = todays_terms(case), opening_state(case).fleet
    on_order = {cohort: ships for cohort, ships in fleet.items() if cohort.built > terms.year}
    afloat = {cohort: ships for cohort, ships in fleet.items() if cohort not in on_order}
    rows: list[tuple[str, float | None, float]] = [("ships afloat", None, terms.fleet_value(afloat))]
    if on_order:
        rows.append(("ships on order", None, terms.fleet_value(on_order)))
    debts = [each for each in opening_contracts(case) if not each.lapses]
    for kind in dict.fromkeys(each.kind for each in debts):
        own = [each for each in debts if each.kind == kind]
        rows.append((f"{kind}s", sum(map(_scheduled, own)), sum(_worth(case, each) for each in own)))
    return pd.DataFrame(rows, columns=["item", "scheduled", "value"]).astype({"scheduled": float})


def _scheduled(contract: Contract) -> float:
    return contract.count * sum(due.amount for due in contract.dues)


def _worth(case: Case, contract: Contract) -> float:
    return -present_value(case.settings, owed_by_year([contract], case.settings.start_year))
