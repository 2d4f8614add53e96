"""What the company costs ashore, whatever its fleet."""

from scenarios.core.doubts import yearly_rate_doubts
from scenarios.core.records import Amount, Record, unit
from scenarios.features.feature import Feature


class OverheadKeys(Record):
    overhead: Amount = unit("$ a year", "Costs ashore, from year 1 on.", 0.0)


FEATURE = Feature(
    name="overhead",
    accounts=("overhead",),
    itemised={"overhead": "overhead"},
    doubts=lambda terms: yearly_rate_doubts("overhead", [("the company", terms.case.settings.overhead)]),
)
