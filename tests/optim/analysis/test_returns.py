import pytest

from optim.analysis.returns import extra_capital, yearly_growth
from optim.program.results import Plan


def plan(npv, capital):
    return Plan(status="optimal", method="extensive", seconds=0.0, npv=npv, capital=capital)


def test_growth_matches_the_thesis():
    """Its large company has 194% and 169% over five years."""
    assert [yearly_growth(roce, 5) for roce in (1.94, 1.69)] == pytest.approx([0.241, 0.219], abs=5e-4)


def test_extra_capital_matches_the_thesis():
    extra = extra_capital(plan(1994e6, 1994e6 / 1.94), plan(2152e6, 2152e6 / 1.69), 5)
    assert extra.npv == 158e6
    assert extra.yearly_growth == pytest.approx(0.104, abs=1e-3)


def test_losing_more_than_the_capital_has_no_growth_rate():
    assert [yearly_growth(roce, 5) for roce in (-1.0, -1.5, None)] == [-1.0, None, None]


@pytest.mark.parametrize("more_capital", [0.0, 1e-3, -5e6])
def test_no_extra_capital_has_no_return(more_capital):
    assert extra_capital(plan(1e6, 1e8), plan(2e6, 1e8 + more_capital), 5).roce is None


def test_a_plan_that_was_not_valued_cannot_be_compared():
    assert extra_capital(plan(1e6, 1e8), plan(None, None), 5) is None
