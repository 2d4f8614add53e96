"""Ships hired for a year: on the ordinary market, and then at rising prices."""

from typing import Annotated, Any

from pydantic import Field

from scenarios.core.records import Amount, Positive, Record, unit
from scenarios.features.feature import BaseTerms, Feature, Figure


class CharterLevel(Record):
    """Ships to charter, per class, once the ordinary market is used up."""

    price: Positive = unit("× rate", "Multiple of the class's charter rate.")
    ships: Annotated[float, Field(ge=0, allow_inf_nan=True)] = unit("ships", "Per class; inf is allowed.")


class CharterKeys(Record):
    charter_levels: tuple[CharterLevel, ...] = ()


class CharterColumns(Record):
    charter_in_rate: Amount | None = unit("$ a year", "Empty if it cannot be chartered in.", None)
    max_charter_in: Amount = unit("ships", "Most charters in at the ordinary rate.", 0.0)


class CharterLimits(Record):
    max_charter_in: Amount | None = unit("ships", "Charters in at the ordinary rate.", None)


class CharterTerms(BaseTerms):
    def charter_in_rate(self, ship_class: Any, level: int = 0) -> float:
        """A year's hire. Level 0 is the ordinary market, and the case's charter levels follow."""
        premium = self.case.settings.charter_levels[level - 1].price if level else 1.0
        multiplier = self.multiplier_of("charter_rate", ship_class.name)
        return (ship_class.charter_in_rate or 0.0) * premium * multiplier


FEATURE = Feature(
    name="chartering",
    accounts=("charter_in",),
    figures=(
        Figure("chartered_in", "Chartered in", sailed=True),
        Figure("chartered_in_premium", "  of which at a premium", sailed=True),
    ),
    multipliers=("charter_rate", "max_charter_in"),
    by_class=("charter_rate",),
)
