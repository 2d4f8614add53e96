"""The internal rate of return of an owner's net assets."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

NO_RATE = "There is no IRR: at no discount rate do the cash flows just repay the net assets."
SEVERAL_RATES = "There is no IRR: the cash flows repay the net assets at more than one discount rate."
NO_OUTLAY = "There is no IRR: the owners have nothing at stake for the later cash flows to repay."
WHY_NO_RATE = (NO_RATE, SEVERAL_RATES, NO_OUTLAY)
_A_CENT = 0.01


def internal_rate(net_assets: float, flows: Sequence[float], horizon: int) -> tuple[float | None, str]:
    """The rate, or else why there is none. `flows` begin in year 0; those after `horizon` are debts."""
    amounts = np.array([flows[0] - net_assets, *flows[1:]])
    amounts[np.abs(amounts) < _A_CENT] = 0.0
    has_late_debts = bool(amounts[horizon + 1 :].any())
    amounts = np.trim_zeros(amounts)
    factors = polynomial.polyroots(amounts) if len(amounts) > 1 else np.array([])
    rates = sorted(1 / x.real - 1 for x in factors if x.real > 0 and abs(x.imag) < 1e-9 * x.real)
    # At a rate far enough below 0 a late debt outgrows all else. That crossing is no return.
    if has_late_debts and amounts[-1] < 0 and rates and rates[0] < 0:
        del rates[0]
    if len(rates) == 1 and amounts[0] < 0:
        return float(rates[0]), ""
    if len(rates) > 1:
        return None, SEVERAL_RATES
    return None, NO_OUTLAY if len(amounts) and amounts[0] > 0 else NO_RATE
