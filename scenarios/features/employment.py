"""What the company's own ships do in a year: sail, lie up, or go out on charter. All cost their opex."""

from typing import Any

from scenarios.core.records import Amount, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import BaseTerms, Feature, Figure


class EmploymentColumns(Record):
    opex: Amount = unit("$ a year", "Running cost of a new ship.")
    opex_ageing: Amount = unit("share a year", "Rise in opex with each year of age.", 0.0)
    layup_saving: Amount = unit("$ a year", "Saved by a ship in lay-up.", 0.0)
    charter_out_rate: Amount = unit("$ a year", "Earned by a ship chartered out.", 0.0)
    max_charter_out: Amount = unit("ships", "Most charters out.", 0.0)


class EmploymentLimits(Record):
    max_charter_out: Amount | None = unit("ships", "Charters out.", None)


class EmploymentTerms(BaseTerms):
    def opex(self, cohort: Cohort) -> float:
        ship_class = self.case.class_named[cohort.ship_class]
        wear = 1 + ship_class.opex_ageing * (self.year - cohort.built)
        return ship_class.opex * wear * self.multiplier("opex")

    def charter_out_rate(self, ship_class: Any) -> float:
        return ship_class.charter_out_rate * self.multiplier("charter_rate")


FEATURE = Feature(
    name="employment",
    accounts=("charter_out", "layup_saving", "opex"),
    figures=(
        Figure("chartered_out", "Chartered out", sailed=True),
        Figure("laid_up", "Laid up", sailed=True),
    ),
    multipliers=("opex", "charter_rate", "max_charter_out"),
)
