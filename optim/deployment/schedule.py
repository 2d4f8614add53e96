"""A deployment: who sails each voyage, when and how fast, and what that earns."""

from dataclasses import asdict, dataclass, field, fields
from typing import Literal

import pandas as pd

from optim.solver.gaps import relative_gap
from scenarios.deployment.schema import SPOT, Instance


@dataclass(frozen=True, kw_only=True)
class Call:
    """A stay that an own ship sails to in ballast. It leaves at `departure`, and waits from `arrival`."""

    ship: str | None
    start: float | None = None
    end: float | None = None
    ballast_from: str | None = None
    departure: float | None = None
    arrival: float | None = None
    ballast_miles: float = 0.0
    ballast_speed: float | None = None
    fuel: float = 0.0
    """Tonnes, the ballast leg and the port days included."""
    co2: float = 0.0
    fuel_cost: float = 0.0
    carbon_cost: float = 0.0
    ets_cost: float = 0.0
    """EU allowances. A spot ship's emissions are not counted."""

    @property
    def is_own(self) -> bool:
        return self.ship not in (None, SPOT)

    @property
    def profit(self) -> float:
        return -self.fuel_cost - self.carbon_cost - self.ets_cost


@dataclass(frozen=True, kw_only=True)
class Docking(Call):
    """A ship's maintenance, at the yard that was chosen for it."""

    place: str


@dataclass(frozen=True, kw_only=True)
class Sailing(Call):
    """A voyage. `ship` is a name, "spot" (which has only a `start`), or None if it is not sailed."""

    trade: str
    number: int
    speed: float | None = None
    laden_miles: float = 0.0
    revenue: float = 0.0
    port_cost: float = 0.0
    spot_cost: float = 0.0
    load_share: float | None = None
    """Of a full load, on an own ship."""

    @property
    def profit(self) -> float:
        return self.revenue - self.port_cost - self.spot_cost + super().profit


@dataclass(frozen=True)
class ModelResult:
    """What the arc or path model made of its own, linearised problem. Its bound holds for that alone."""

    objective: float | None
    bound: float | None
    stopped: bool = False
    paths: int | None = None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, repr=False)
class Schedule:
    """`voyages` is in the order of the instance's. `bound` is proven on the true fuel curve, or is None."""

    instance: Instance
    voyages: tuple[Sailing, ...]
    maintenance: tuple[Docking, ...]
    bound: float | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    method: str = "auto"
    nodes: int = 0
    timed_out: bool = False
    """The clock ended the search, so another run may give another schedule."""
    model: ModelResult | None = None
    notices: tuple[str, ...] = ()
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = False

    @property
    def calls(self) -> tuple[Call, ...]:
        return (*self.voyages, *self.maintenance)

    @property
    def profit(self) -> float:
        return self.total("profit")

    @property
    def gap(self) -> float | None:
        return None if self.bound is None else relative_gap(self.profit, self.bound)

    @property
    def fuel(self) -> float:
        """Tonnes burnt by the own ships."""
        return self.total("fuel")

    @property
    def co2(self) -> float:
        """Tonnes emitted by the own ships."""
        return self.total("co2")

    @property
    def ballast_share(self) -> float | None:
        """Of the own ships' miles. None if they sail none."""
        miles = self.total("ballast_miles") + self.total("laden_miles")
        return self.total("ballast_miles") / miles if miles else None

    @property
    def spot_voyages(self) -> int:
        return sum(sailing.ship == SPOT for sailing in self.voyages)

    def total(self, figure: str) -> float:
        """The sum of one of the figures of `Sailing`, such as "spot_cost", over voyages and dockings."""
        return float(sum(getattr(call, figure, 0.0) for call in self.calls))

    def route(self, ship: str) -> list[Call]:
        """One ship's voyages and docking, in the order sailed."""
        return sorted((call for call in self.calls if call.ship == ship), key=lambda c: (c.start, c.end))

    def listed(self) -> list[Call]:
        """Every voyage and docking: ship by ship, then the spot voyages, then those not sailed."""
        own = [call for ship in self.instance.ships for call in self.route(ship.name)]
        return [*own, *self.route(SPOT), *(sailing for sailing in self.voyages if sailing.ship is None)]

    def frame(self) -> pd.DataFrame:
        """A row for each call, as `listed`."""
        rows = [{**asdict(call), "profit": call.profit} for call in self.listed()]
        first = ["ship", "trade", "number", "place", "start", "end", "speed"]
        # After the profit, so that a spreadsheet which reads the released columns by position still can.
        last = ["profit", "ets_cost", "load_share"]
        rest = [column.name for column in fields(Sailing) if column.name not in (*first, *last)]
        return pd.DataFrame(rows, columns=[*first, *rest, *last]).astype({"number": "Int64"})

    def __repr__(self) -> str:
        gap = "unknown" if self.gap is None else f"{self.gap:.3%}"
        return f"<Schedule for '{self.instance.name}': profit {self.profit:,.0f}, gap {gap}>"
