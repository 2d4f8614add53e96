import datetime
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import truncnorm

from scenarios.history.fit import fit_market
from scenarios.history.likelihood import estimate, log_likelihood
from scenarios.history.series import read_series
from scenarios.markets.status import Market
from tests import known
from tests.saved_forms import faults_of, write_sheets

LEVELS = dict(enumerate([1000, 3000, 2000, 5000, 4000], 2010))


def history(folder, lines):
    (folder / "index.csv").write_text("\n".join(lines))
    return folder / "index.csv"


def sample(market, years, seed):
    statuses = [market.mean]
    for quantile in np.random.default_rng(seed).random(years - 1):
        statuses.append(market.next_status(statuses[-1], quantile))
    return statuses


def test_the_likelihood_is_that_of_a_truncated_normal():
    statuses = [0.5, 0.95, 0.2, 0.05, 0.4]
    steps = []
    for before, after in pairwise(statuses):
        centre, spread = before + 0.2 * (0.5 - before), 0.1 + 0.3 * (before - 0.5) ** 2
        low, high = (np.array([max(0, before - 0.82), min(1, before + 0.82)]) - centre) / spread
        steps.append(truncnorm.logpdf(after, low, high, centre, spread) + np.log(2 * np.pi) / 2)
    assert log_likelihood(Market(), statuses) == pytest.approx(sum(steps))


def test_a_long_history_gives_back_its_market():
    true = Market(mean=0.4, reversion=0.5, volatility=0.06, volatility_growth=0.3)
    fitted = estimate(sample(true, 45, seed=1))
    assert (fitted.market.mean, fitted.market.volatility) == pytest.approx((0.4, 0.06), abs=0.03)
    assert fitted.ranges["reversion"][0] <= 0.5 <= fitted.ranges["reversion"][1]
    assert fitted.rejects_defaults


def test_the_ranges_of_a_short_history_usually_hold_the_truth():
    true = Market(volatility_growth=0, reversion=0.4)
    fits = [estimate(sample(true, 10, seed)) for seed in range(30)]
    for name in ("mean", "reversion", "volatility"):
        assert sum(low <= getattr(true, name) <= high for low, high in (f.ranges[name] for f in fits)) >= 23


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("Year,Rate", "{year},{level}"),
        ("Index of rates\n\nDato;Indeks", "15.06.{year};{level},00"),
        ("Date,Open,Close", '06/15/{year},1,"${level:,}.00"'),
        ("TC rate\tMonth", "{level} $/day\tJun {year}"),
        ("", "{year}-Q2,{level}"),
    ],
)
def test_statuses_are_spread_over_the_levels(tmp_path, heading, line):
    lines = [line.format(year=year, level=level) for year, level in reversed(LEVELS.items())]
    fit = fit_market(history(tmp_path, [heading, *lines, "Source: a broker"]))
    assert fit.years["status"].tolist() == pytest.approx(np.array([1, 3, 2, 5, 4]) / 6, abs=1e-4)
    assert fit.levels == (0, 6000)
    assert fit.path(2026)["year"].tolist() == [2027, 2028, 2029, 2030, 2031]


def test_each_month_counts_once_and_a_partial_year_not_at_all(tmp_path):
    lines = [f"{month:02}/01/{year},{level}" for year, level in LEVELS.items() for month in range(1, 13)]
    fit = fit_market(history(tmp_path, ["Date,Price", *lines, "01/02/2010,3400", "01/01/2015,9999"]))
    assert fit.years["level"].tolist() == [1100, 3000, 2000, 5000, 4000]
    assert "2015" in fit.notices[0]


def test_a_workbook_with_counts_of_days(tmp_path):
    write_sheets(tmp_path / "a.xlsx", {"Sheet1": [["Date", "Mid"], [45240, 1922.05], [45233, 2001.1]]})
    levels = {datetime.date(2023, 11, 3): 2001.1, datetime.date(2023, 11, 10): 1922.05}
    assert read_series(tmp_path / "a.xlsx").levels == levels


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Date,Capesize,Panamax", "2020-01-01,1,2"], "--column"),
        (["Date;Price", "2020-01-01;1.234"], "ambiguous"),
        (["Date,Price", "2020-01-01,1,234"], "3 cells under 2"),
        (["Date,Price", "2020-01-01,about 5", "2020-01-02,5"], "not a number"),
        (["Date,Price", "13/01/2020,1", "14/01/2020,1", "01/15/2020,1"], "day first"),
        (["Date,Price", "2020-01-01,1", "2020-01-01,2"], "listed before"),
        (["Date,Price", "01/02/20,1"], "four digits"),
        (["Year,Price", "2020,1", "2021,2"], "at least 5"),
        (["Year,Price", *(f"{year},7" for year in LEVELS)], "same level"),
        (["Year,Price", "2008,1", *(f"{year},7" for year in LEVELS)], "nothing for 2009"),
    ],
)
def test_a_doubtful_history_is_refused(tmp_path, lines, words):
    assert words in str(faults_of(fit_market, history(tmp_path, lines))[0])


@pytest.mark.skipif(not known.SHARED_DATA.is_dir(), reason="needs the outside data")
@pytest.mark.parametrize(("name", "last"), [("baltic_dry_index.csv", 1758.0), ("scfi.xlsx", 1030.24)])
def test_real_histories(name, last):
    file = known.SHARED_DATA / "markets" / name
    assert list(read_series(file).levels.values())[-1] == last
    years = fit_market(file).years.set_index("year")["status"]
    assert (list(years.index), years.idxmin(), years.idxmax()) == (list(range(2014, 2024)), 2016, 2021)
