import pytest

from scenarios.case.load import load_case
from scenarios.futures.market_path import read_market_path
from tests.saved_forms import faults_of


def path_of(folder, rows, years=None):
    (folder / "years.csv").write_text("year,status\n" + rows.replace(" ", "\n"))
    return [row.status for row in read_market_path(folder / "years.csv", load_case("tiny"), years)]


def test_the_years_decide_the_order(tmp_path):
    rows = "2029,0.3 2026,0.9 2027,0.1 2028,0.2"
    assert path_of(tmp_path, rows) == [0.1, 0.2, 0.3]
    assert path_of(tmp_path, rows, 2) == [0.1, 0.2]


@pytest.mark.parametrize(
    ("rows", "years", "words"),
    [
        ("2027,0.1", 3, "simulate 1 at most"),
        ("2027,0.1 2029,0.1", None, "no status for 2028"),
        ("2014,0.1", None, "no status for 2027"),
        ("2027,0.1 2027,0.2", None, "listed twice"),
        ("2027,55", None, "For 55%, write 0.55"),
    ],
)
def test_a_bad_path_is_refused(tmp_path, rows, years, words):
    assert words in str(faults_of(path_of, tmp_path, rows, years)[0])
