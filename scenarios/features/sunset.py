"""What the fleet that is left at the horizon counts for."""

from scenarios.core.records import Amount, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Feature
from scenarios.features.fleet import FleetTerms


class SunsetKeys(Record):
    sunset_factor: Amount = unit("share", "Share of its value at which the final fleet counts.", 1.0)


class SunsetTerms(FleetTerms):
    def sunset_value(self, cohort: Cohort) -> float:
        return self.case.settings.sunset_factor * self.value(cohort)


FEATURE = Feature(name="sunset", end_values={"sunset": SunsetTerms.sunset_value})
