"""What the company's own ships do in a year: sail, lie up, or go out on charter. All cost their opex."""

from collections.abc import Iterator
from typing import Any

from scenarios.core.records import Amount, Record, Share, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import BaseTerms, Feature, Figure


class EmploymentColumns(Record):
    opex: Amount = unit("$ a year", "Running cost of a new ship.")
    opex_ageing: Amount = unit("share a year", "Rise in opex with each year of age.", 0.0)
    layup_saving: Amount = unit("$ a year", "Saved by a ship in lay-up.", 0.0)
    charter_out_rate: Amount = unit("$ a year", "Earned by a ship chartered out.", 0.0)
    hire_ageing: Share = unit("share a year", "Of that rate, lost with each year of age.", 0.0, later=True)
    max_charter_out: Amount = unit("ships", "Most charters out.", 0.0)


class EmploymentLimits(Record):
    max_charter_out: Amount | None = unit("ships", "Charters out.", None)


class EmploymentTerms(BaseTerms):
    def opex(self, cohort: Cohort) -> float:
        ship_class = self.case.class_named[cohort.ship_class]
        wear = 1 + ship_class.opex_ageing * (self.year - cohort.built)
        return ship_class.opex * wear * self.multiplier("opex")

    def charter_out_rate(self, ship_class: Any) -> float:
        """A year's hire for a new ship."""
        return ship_class.charter_out_rate * self.multiplier_of("charter_rate", ship_class.name)

    def age_discount(self, cohort: Cohort) -> float:
        """What an own ship earns less than a new one, on any charter and in any market."""
        ship_class = self.case.class_named[cohort.ship_class]
        return ship_class.charter_out_rate * ship_class.hire_ageing * (self.year - cohort.built)

    def spot_hire(self, cohort: Cohort) -> float:
        return self.charter_out_rate(self.case.class_named[cohort.ship_class]) - self.age_discount(cohort)


def _doubts(terms: EmploymentTerms) -> Iterator[str]:
    for each in terms.case.classes:
        if each.hire_ageing * each.lifetime > 1:
            yield (
                f"hire_ageing is {each.hire_ageing:.0%} a year for {each.name}, so an old ship earns no "
                "hire. Write 0.01 for 1%."
            )
        if not terms.case.trades and not each.charter_out_rate:
            yield f"{each.name} has no trade and no charter_out_rate, so it earns nothing on the spot market."
        if each.charter_out_rate and not each.max_charter_out and not terms.case.trades:
            yield f"{each.name} has a rate for charters out, but max_charter_out is 0, so none earns it."


FEATURE = Feature(
    name="employment",
    accounts=("charter_out", "layup_saving", "opex"),
    figures=(
        Figure("chartered_out", "Chartered out, spot", sailed=True),
        Figure("laid_up", "Laid up", sailed=True),
    ),
    multipliers=("opex", "charter_rate", "max_charter_out"),
    by_class=("charter_rate",),
    doubts=_doubts,
)
