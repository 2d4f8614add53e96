"""All that one year's model depends on, but for its market."""

from dataclasses import dataclass, replace

from optim.user_code.rules import Rule
from scenarios.case.schema import Case
from scenarios.core.state import Cohort
from scenarios.features.fleet import is_last_year
from scenarios.features.retrofits import with_retrofitted
from scenarios.features.ship_trading import for_sale


@dataclass(frozen=True)
class Tracking:
    """The parts of the state that only some questions need. Each one makes equal states rarer."""

    dues: int = 0
    cash_floor: bool = False
    reserve_floor: bool = False
    cvar_until: int | None = None
    capital: bool = False

    @property
    def has_floors(self) -> bool:
        """Every floor is on cash, and so needs to know what falls due."""
        return self.dues > 0


@dataclass(frozen=True)
class Shape:
    """`unlisted` are owned cohorts that the case neither lists nor could have ordered.

    `rules` are the user's. They see no order that would arrive after `last_delivery`.
    """

    case: Case
    year: int
    operates: bool
    decides: bool
    tracking: Tracking = Tracking()
    unlisted: frozenset[Cohort] = frozenset()
    rules: tuple[Rule, ...] = ()
    last_delivery: int | None = None

    def cohorts(self) -> list[Cohort]:
        """Every cohort that the company could own, or have on order, as this year begins."""
        case, first_year = self.case, self.case.settings.start_year
        known = {Cohort(row.ship_class, row.built) for row in case.fleet} | self.unlisted
        known |= for_sale(case, range(first_year, self.year))
        for ship_class in case.classes:
            if ship_class.max_newbuilds:
                deliveries = range(first_year + ship_class.lead_time, self.year + ship_class.lead_time)
                known |= {
                    Cohort(ship_class.name, built)
                    for built in deliveries
                    if not ship_class.why_not_built(built)
                }
        known = with_retrofitted(case, known, range(first_year, self.year))
        return sorted(c for c in known if self.year == first_year or not is_last_year(case, self.year - 1, c))

    def next_cohorts(self) -> list[Cohort]:
        return replace(self, year=self.year + 1).cohorts()
