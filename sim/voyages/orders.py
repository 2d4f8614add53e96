"""What a ship can be told to do. Each order takes it from day `start` to day `end`."""

from dataclasses import dataclass
from typing import Literal

from sim.voyages.programme import DatedVoyage

Reason = Literal["docking", "laid_up", "chartered_out", "released"]


@dataclass(frozen=True)
class Leg:
    """A voyage with its port days or, without `voyage`, a leg in ballast."""

    start: float
    end: float
    origin: str
    destination: str
    miles: float
    knots: float
    voyage: DatedVoyage | None = None


@dataclass(frozen=True)
class Stay:
    """Time out of service, or the moment at which a ship is released."""

    start: float
    end: float
    reason: Reason


Order = Leg | Stay
