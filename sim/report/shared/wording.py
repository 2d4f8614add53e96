"""Words that several kinds of report must use alike."""

from collections.abc import Callable

from optim.options import RiskLimits
from optim.program.results import Plan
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
FLOORED = {"cash_floor": "cash flow", "reserve_floor": "balance"}
"""What each floor that a single year can miss is a floor on."""


def floors(limits: RiskLimits) -> str:
    """Such as 'cash flow at least -$50.0M', or nothing."""
    cvar = f"CVaR {100 * limits.confidence:g}%"
    labels = {"cash_floor": "cash flow", "cvar_floor": cvar, "reserve_floor": "cash balance"}
    return listing(f"{labels[kind]} at least {money(floor)}" for kind, floor in limits.floors.items())


def figure_text(figure: Figure) -> Callable[[float], str]:
    step = figure.shown_in
    return number if step is None else lambda value: whole(value / step)


def sampled_words(paths: int) -> str:
    return (
        f"There are too many scenarios to follow, so values are sampled: means over {paths:,} of them, "
        "with the market's luck taken out. Yearly figures, the worst cash and any floors are those of that "
        "sample, and a rarer scenario can be worse."
    )


def sample_fields(plan: Plan) -> dict[str, float | None]:
    """The ends of a sampled objective's 95% interval. All are None for one that is exact."""
    if plan.objective is None or not plan.sampled_paths:
        return dict.fromkeys(("sampled_paths", "objective_low", "objective_high"))
    low, high = plan.objective - plan.half_width, plan.objective + plan.half_width
    return {"sampled_paths": plan.sampled_paths, "objective_low": low, "objective_high": high}
