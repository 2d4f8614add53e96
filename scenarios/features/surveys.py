"""Special surveys: what they cost, and what the next one takes off a ship's value."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.doubts import CHEAPEST_SHIP, small_figures
from scenarios.core.records import Amount, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Feature
from scenarios.features.fleet import FleetTerms


class SurveyColumns(Record):
    survey_cost: Amount = unit("$", "A survey and its docking, before ageing.", 0.0, later=True)
    survey_interval: Annotated[int, Field(ge=1, le=200)] = unit("years", "Between surveys.", 5, later=True)
    survey_ageing: Amount = unit("share a year", "Rise in its cost with each year of age.", 0.0, later=True)


class SurveyTerms(FleetTerms):
    def survey(self, cohort: Cohort) -> float:
        """What one ship pays this year."""
        return _cost(self.case.class_named[cohort.ship_class], self.year - cohort.built)

    def value_afloat(self, ship_class: Any, age: int) -> float:
        """Less what has accrued of the next survey, or plans would sell each ship just before it."""
        if not ship_class.survey_cost:
            return super().value_afloat(ship_class, age)
        since = age % ship_class.survey_interval
        following = _cost(ship_class, age - since + ship_class.survey_interval)
        return super().value_afloat(ship_class, age) - following * since / ship_class.survey_interval


def _cost(ship_class: Any, age: int) -> float:
    is_due = 0 < age < ship_class.lifetime and age % ship_class.survey_interval == 0
    return ship_class.survey_cost * (1 + ship_class.survey_ageing * age) if is_due else 0.0


def _doubts(terms: Any) -> Iterator[str]:
    classes = terms.case.classes
    yield from small_figures("survey_cost", [(c.name, c.survey_cost) for c in classes], CHEAPEST_SHIP / 20)
    for each in (each for each in classes if each.survey_cost and each.survey_interval >= each.lifetime):
        yield f"survey_interval is {each.survey_interval} for {each.name}, so no survey comes. Give years."
    for each in (each for each in classes if each.survey_ageing >= 0.5):
        yield f"survey_ageing is {each.survey_ageing:.0%} a year for {each.name}. Write 0.05 for 5%."


FEATURE = Feature(name="surveys", accounts=("surveys",), itemised={"surveys": "surveys"}, doubts=_doubts)
