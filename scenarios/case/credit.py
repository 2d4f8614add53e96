"""Credit so cheap that buying a ship and selling its twin earns money for nothing."""

from scenarios.case.schema import Case
from scenarios.economics import instalment_shares, present_value

WARNING = "Buying and selling at once is a sure profit"


def sure_profit(case: Case) -> str | None:
    """A warning, if some class can be both bought and sold, and a purchase costs less than a sale brings."""
    settings = case.settings
    paid = (1 + settings.brokerage) * present_value(settings, instalment_shares(settings, "buy"))
    gain = 1 - settings.brokerage - paid
    listed = {row.ship_class for row in case.fleet}
    traded = [c.name for c in case.classes if c.max_purchases and c.max_sales and c.name in listed]
    limits = settings.fleet_limits
    if gain <= 1e-9 or not traded or 0 in (limits.max_purchases, limits.max_sales):
        return None
    return (
        f"{WARNING} of {gain:.1%} of a ship's value: a purchase is paid over "
        f"{settings.purchase_instalments} years at {settings.interest_rate:.1%} interest, while cash is "
        f"discounted at {settings.discount_rate:.1%}. "
        "Plans will trade ships for the credit alone. Raise interest_rate or brokerage, "
        "or lower purchase_instalments."
    )
