"""Valid input that bends every plan, so that every command warns of it."""

from scenarios.case.schema import Case
from scenarios.case.terms import instalment_shares, present_value
from scenarios.tables.spelling import listed


def oddities(case: Case) -> list[str]:
    return [warning for warning in (sure_profit(case), past_lifetime(case)) if warning]


def sure_profit(case: Case) -> str | None:
    """A warning, if some class can be both bought and sold, and a purchase costs less than a sale brings."""
    settings = case.settings
    paid = (1 + settings.brokerage) * present_value(settings, instalment_shares(settings, "buy"))
    gain = 1 - settings.brokerage - paid
    on_market = {row.ship_class for row in case.fleet}
    is_traded = any(c.max_purchases and c.max_sales and c.name in on_market for c in case.classes)
    limits = settings.fleet_limits
    if gain <= 1e-9 or not is_traded or 0 in (limits.max_purchases, limits.max_sales):
        return None
    return (
        f"Buying and selling at once is a sure profit of {gain:.1%} of a ship's value: a purchase is paid "
        f"over {settings.purchase_instalments} years at {settings.interest_rate:.1%} interest, while cash "
        f"is discounted at {settings.discount_rate:.1%}. Plans will trade ships for the credit alone. "
        "Raise interest_rate or brokerage, or lower purchase_instalments."
    )


def past_lifetime(case: Case) -> str | None:
    year = case.settings.start_year
    too_old = [
        f"{row.ship or f'{row.count} × {row.ship_class}'} (built {row.built}, lifetime {lifetime})"
        for row in case.fleet
        if row.count and year - row.built > (lifetime := case.class_named[row.ship_class].lifetime)
    ]
    if not too_old:
        return None
    return (
        f"Some ships are past their lifetime in {year}, and every plan scraps them at once: "
        f"{listed(too_old, 5)}. To keep them, raise their class's lifetime."
    )
