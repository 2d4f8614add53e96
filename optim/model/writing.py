"""One node's whole model, and the figures that can be read from it."""

from optim.model.cash_floors import track_money
from optim.model.employment import employ_ships
from optim.model.ship_trading import COUNTS, decide_fleet, inherit_fleet, value_fleet_at_sunset
from optim.model.trades import enter_trades, serve_trades
from optim.model.year import Shape, Year
from optim.program.results import OPERATING_ACCOUNTS
from scenarios.case.schema import Case
from scenarios.core.state import ACTIONS


def write_year(shape: Shape) -> Year:
    year = Year(shape)
    afloat = inherit_fleet(year)
    served = enter_trades(year)
    if shape.operates:
        serve_trades(year, employ_ships(year, afloat), served)
    if shape.decides:
        decide_fleet(year)
    else:
        value_fleet_at_sunset(year)
    track_money(year)
    return year


def figure_names(case: Case) -> list[str]:
    """The order in which every node reports its figures. One that a node lacks is 0."""
    return [
        *OPERATING_ACCOUNTS,
        *(f"cost:{action}" for action in ACTIONS),
        *COUNTS.values(),
        *("sunset", "capital", "fuel_burnt", "co2", "capacity"),
        *("trades_entered", "chartered_in", "chartered_out", "laid_up"),
        *(f"ships:{name}" for name in case.class_named),
    ]
