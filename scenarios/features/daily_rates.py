"""Running costs and hire by the day, in place of the yearly figures."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic import model_validator

from scenarios.core.doubts import daily_rate_doubts, yearly_rate_doubts
from scenarios.core.records import Amount, Record, unit
from scenarios.features.feature import Feature
from scenarios.features.reading import Reading

YEARLY = {
    "opex_per_day": "opex",
    "charter_in_per_day": "charter_in_rate",
    "charter_out_per_day": "charter_out_rate",
}
_ROUNDED = 0.005
"""A sheet may show both forms of a figure, of which one is rounded."""


class DailyColumns(Record):
    opex_per_day: Amount | None = unit("$ a day", "In place of opex: × 365.", None, daily_for="opex")
    charter_in_per_day: Amount | None = unit(
        "$ a day", "In place of charter_in_rate: × available_days.", None, daily_for="charter_in_rate"
    )
    charter_out_per_day: Amount | None = unit(
        "$ a day", "In place of charter_out_rate: × available_days.", None, daily_for="charter_out_rate"
    )

    @model_validator(mode="before")
    @classmethod
    def _fill_in_yearly(cls, values: Any) -> Any:
        """So that the rest of the code, and a user's, has one form to read. A bad cell is reported once."""
        for daily, yearly in YEARLY.items() if isinstance(values, dict) else ():
            rate, days = values.get(daily), _days(daily, values.get("available_days", 365))
            if isinstance(rate, int | float) and isinstance(days, int | float) and values.get(yearly) is None:
                values = values | {yearly: abs(rate * days) if math.isfinite(rate * days) else 0.0}
        return values


def _days(daily: str, available_days: float) -> float:
    """Crews are paid all year, but no hire is paid off hire."""
    return 365 if daily == "opex_per_day" else available_days


def _check(reading: Reading) -> None:
    classes = reading.tables["classes"]
    for index, ship_class in enumerate(classes.records):
        for daily, yearly in YEARLY.items():
            rate, given = getattr(ship_class, daily), getattr(ship_class, yearly)
            worked_out = given if rate is None else rate * _days(daily, ship_class.available_days)
            if rate is not None and not math.isclose(worked_out, given, rel_tol=_ROUNDED):
                message = f"{rate:,.0f} a day is {worked_out:,.0f} a year, but {yearly} is {given:,.0f}."
                reading.source.faults.append(classes.fault(index, daily, message, "Give one of the two."))


def _doubts(terms: Any) -> Iterator[str]:
    classes = terms.case.classes
    for daily, yearly in YEARLY.items():
        by_year = [(each.name, getattr(each, yearly)) for each in classes if getattr(each, daily) is None]
        yield from yearly_rate_doubts(yearly, by_year, daily)
        yield from daily_rate_doubts(daily, [(each.name, getattr(each, daily)) for each in classes], yearly)


FEATURE = Feature(name="daily_rates", has_rows=False, check=_check, doubts=_doubts)
