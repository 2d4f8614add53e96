"""Speed and the price of carbon in the renewal model, as a planner meets them."""

from pytest import approx

from optim.planning.solve import plan
from scenarios.case.change import change
from scenarios.case.load import load_case


def ships_and_co2(**changes):
    cheap_ships = {"classes.Coaster.newbuild_price": 4e6, "classes.Coaster.opex": 0.2e6}
    case = change(load_case("tiny"), {"classes.Coaster.min_speed": 5, **cheap_ships, **changes})
    best = plan(case, "flat:1", gap=0)
    return round(best.years.ships.iloc[-1]), best.co2


def test_slow_steaming_takes_more_ships_and_a_carbon_price_more_still():
    """24 voyages take 2 ships at 10 knots and 3⅓ at 5, on a quarter of the fuel. A ship costs $0.6M."""
    assert ships_and_co2() == (2, approx(24 * 400 * 3.114))
    # Each ship more moves 18 voyages to 5 knots: the third saves $2.7M, and the fourth $0.9M on the last six.
    assert ships_and_co2(speed_points=2) == (4, approx(24 * 100 * 3.114))
    assert ships_and_co2(speed_points=2, fuel_price=200) == (3, approx((18 * 100 + 6 * 400) * 3.114))
    assert ships_and_co2(speed_points=2, fuel_price=200, carbon_price=100)[0] == 4
