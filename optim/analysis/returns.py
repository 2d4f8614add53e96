"""Reading a return on capital employed: as a yearly rate, and against the plan that earns the most."""

import math
from dataclasses import dataclass

from optim.program.results import Plan

_NEGLIGIBLE_SHARE = 1e-6
_A_DOLLAR = 1.0


def yearly_growth(roce: float | None, years: int) -> float | None:
    """The rate that compounds to `roce` over `years`. None if more than all the capital is lost."""
    if roce is None or roce < -1 or years < 1:
        return None
    return float((1 + roce) ** (1 / years) - 1)


def full_roce(plan: Plan) -> float | None:
    """NPV over capital. `plan.roce` is the same, unless the plan left newbuilds out of its ratio."""
    return None if plan.roce is None or plan.npv is None or not plan.capital else plan.npv / plan.capital


@dataclass(frozen=True)
class ExtraCapital:
    """The profit plan minus the ROCE plan, in dollars, and what that extra capital returns.

    `roce` and `yearly_growth` are None unless the profit plan really employs more capital. The best profit
    plan earns up to `npv_high` more. It is a `tie` if `npv` is no more than the two solves' gaps.
    """

    npv: float
    capital: float
    roce: float | None
    yearly_growth: float | None
    npv_high: float | None
    tie: bool


def extra_capital(roce_plan: Plan, profit_plan: Plan, years: int) -> ExtraCapital | None:
    """None if either plan was not valued."""
    if roce_plan.npv is None or roce_plan.capital is None:
        return None
    if profit_plan.npv is None or profit_plan.capital is None:
        return None
    npv, capital = profit_plan.npv - roce_plan.npv, profit_plan.capital - roce_plan.capital
    roce = npv / capital if capital > _NEGLIGIBLE_SHARE * max(abs(profit_plan.capital), 1.0) else None
    high = None if profit_plan.bound is None else profit_plan.bound - roce_plan.npv
    # Where only the ROCE plan's gap is unknown, the profit plan still earns that much more than it does.
    slack = (
        math.inf
        if high is None
        else high
        - npv
        + profit_plan.half_width
        + roce_plan.npv_half_width
        + (roce_plan.gap or 0.0) * abs(roce_plan.npv)
    )
    return ExtraCapital(npv, capital, roce, yearly_growth(roce, years), high, npv <= slack + _A_DOLLAR)
