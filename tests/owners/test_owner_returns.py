"""The IRR of a synthetic owner that is small enough to work out on paper."""

import pytest

import optim


def test_an_owner_who_sells_up_at_no_loss_earns_the_discount_rate(tmp_path):
    """The ship brings 10 M now and its loan takes 1.08 M next year, against net assets of 9 M."""
    files = {
        "case.toml": "start_year = 2030\nfuel_price = 500\ndiscount_rate = 0.08\n",
        "classes.csv": "class,capacity,speed,fuel_per_day,newbuild_price,opex,lifetime,"
        "max_sales,charter_out_rate,max_charter_out\n"
        "Handy,30000,13,20,20e6,2e6,20,1,2e6,1\n",
        "fleet.csv": "class,built,instalment,instalments_left\nHandy,2020,1.08e6,1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    plan = optim.plan(tmp_path, "flat:1", gap=0)
    assert (plan.npv, plan.net_assets) == pytest.approx((9e6, 9e6))
    assert plan.irr == pytest.approx(0.08), plan.irr_note
