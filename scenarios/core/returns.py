"""The internal rate of return of an owner's net assets."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

_NONE = "There is no IRR: at no discount rate do the cash flows just repay the net assets."
_SEVERAL = "There is no IRR: the cash flows repay the net assets at more than one discount rate."
_BORROWED = "The owners take money out first and pay later, so this IRR is a cost: lower is better."
_A_CENT = 0.01
_ABSURD = -0.5
_NOTICEABLE = 0.005


def internal_rate(
    net_assets: float, flows: Sequence[float], horizon: int, discount_rate: float
) -> tuple[float | None, str]:
    """The rate, and a note where there is none or it misleads.

    `flows` begin in year 0, and those after `horizon` are debts. The IRR discounts these at its own rate,
    which exaggerates a short plan's gain or loss.
    """
    rate, note = _rate(net_assets, flows, horizon)
    late = sum(flow / (1 + discount_rate) ** wait for wait, flow in enumerate(flows[horizon:]))
    settled, remark = _rate(net_assets, [*flows[:horizon], late], horizon)
    if settled is not None and not remark and (rate is None or abs(rate - settled) > _NOTICEABLE):
        note += (
            " Debts that fall due after the last year distort the IRR. With them settled in that year, at "
            f"the discount rate, the return is {settled:.1%} a year."
        )
    return rate, note.strip()


def _rate(net_assets: float, flows: Sequence[float], horizon: int) -> tuple[float | None, str]:
    amounts = np.array([flows[0] - net_assets, *flows[1:]])
    amounts[np.abs(amounts) < _A_CENT] = 0.0
    has_late_debts = bool(amounts[horizon + 1 :].any())
    amounts = np.trim_zeros(amounts)
    factors = polynomial.polyroots(amounts) if len(amounts) > 1 else np.array([])
    rates = sorted(1 / x.real - 1 for x in factors if x.real > 0 and abs(x.imag) < 1e-9 * x.real)
    # At a rate far enough below 0 a last outflow outgrows all else. That crossing is no return.
    if len(rates) > 1 and amounts[-1] < 0 and rates[0] < (0 if has_late_debts else _ABSURD):
        del rates[0]
    if len(rates) != 1:
        return None, _SEVERAL if rates else _NONE
    return float(rates[0]), _BORROWED if amounts[0] > 0 else ""
