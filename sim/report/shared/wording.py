"""Words that several kinds of report must use alike."""

from collections.abc import Callable

from optim.options import RiskLimits
from scenarios.features.feature import Figure
from sim.output.formats import listing, money, number, whole

ROCE_MEANING = (
    "ROCE here is the NPV of all the years, with the fleet's end value, over the mean capital employed. "
    "It is no yearly return: it changes with the horizon, and can be positive where the company loses value. "
    "Compare it only between plans on one tree."
)
CO2_SCOPE = (
    "CO2 is that of the ships that the company sails. It leaves out ships chartered out, and space charters."
)


def floors(limits: RiskLimits) -> str:
    """Such as 'cash flow at least -$50.0M', or nothing."""
    cvar = f"CVaR {100 * limits.confidence:g}%"
    labels = {"cash_floor": "cash flow", "cvar_floor": cvar, "reserve_floor": "cash balance"}
    return listing(f"{labels[kind]} at least {money(floor)}" for kind, floor in limits.floors.items())


def figure_text(figure: Figure) -> Callable[[float], str]:
    step = figure.shown_in
    return number if step is None else lambda value: whole(value / step)
