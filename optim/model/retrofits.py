"""The rows that limit retrofits. `ship_trading` offers them, as it does every action."""

from optim.model.year import Year
from scenarios.features.retrofits import yard_limits


def write(year: Year) -> None:
    year.keep(yard_limits(year))
