import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.tables.cells import CellReader
from scenarios.tables.columns import Column
from scenarios.tables.numbers import Notation, Unreadable
from scenarios.tables.spelling import fold, is_one_slip

DOLLARS = Column("opex", "opex", "number", "$ a year", required=True)
SHARE = Column("growth", "growth", "number", "share a year", default=0.0)
YEAR = Column("built", "built", "year", "year", required=True)


def read(cell, column=DOLLARS, beside=()):
    return CellReader(Notation.of([cell, *beside])).read(cell, column)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1.234,5", 1234.5),
        ("1 234,567", 1234.567),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        ("1,234E+03", 1234),
        ("($1,200.00)", -1200),
        ("$(12)", -12),
        ("−5", -5),
        ("5-", -5),
        ("-$5", -5),
        ("１２．５", 12.5),
        ("900 USD/year", 900),
    ],
)
def test_numbers_that_have_one_meaning(text, number):
    assert read(text) == number


@pytest.mark.parametrize(
    "text",
    [
        "44M",
        "44 mill",
        "9k",
        "6000/day",
        "5%",
        "1-2",
        "1,2,3",
        "12 34",
        "10²",
        "--5",
        "nan",
        "1e99",
        "-",
        "n/a",
        True,
    ],
)
def test_what_is_no_sum_of_dollars_a_year_is_refused(text):
    with pytest.raises(Unreadable):
        read(text)


@pytest.mark.parametrize(
    ("text", "beside", "number"),
    [
        ("1,234", "0,5", 1.234),
        ("1,234", "0.5", 1234),
        ("1.234", "2.000.000", 1234),
        ("1.234", "2,000,000", 1.234),
    ],
)
def test_another_number_settles_the_mark(text, beside, number):
    assert read(text, beside=[beside]) == number


@pytest.mark.parametrize("text", ["1,234", "1.234", "-17.500"])
def test_without_evidence_the_mark_is_not_guessed(text):
    with pytest.raises(Unreadable, match="ambiguous"):
        read(text, beside=["12", "5,678"])


def test_a_misplaced_thousands_separator_is_no_decimal_comma():
    with pytest.raises(Unreadable, match="does not go with"):
        read("44,0000", beside=["0.5", "1.25"])


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_sum_with_cents_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read(text) == cents / 100


def test_a_percentage_is_the_same_float_as_its_share():
    assert [read(text, SHARE) for text in ("1.1%", "0,7 %", "-")] == [0.011, 0.007, None]


@pytest.mark.parametrize(
    "cell",
    ["2016", "2016.0", "2,016", 2016.0, "31/12/2016", "12/31/2016", "03.2016", "Mar 2016",
     "2016-03-01 00:00:00", "1st March 2016", datetime.date(2016, 3, 1)],
)  # fmt: skip
def test_a_date_gives_its_year(cell):
    assert read(cell, YEAR) == 2016


@pytest.mark.parametrize("cell", ["01/03/16", "2016/17", "31/31/2016", "2016.25", datetime.date(1905, 7, 8)])
def test_an_uncertain_year_is_refused(cell):
    with pytest.raises(Unreadable):
        read(cell, YEAR)


def test_a_number_that_a_spreadsheet_turned_into_a_date_is_refused():
    with pytest.raises(Unreadable, match="is a date"):
        read(datetime.date(2026, 5, 1), SHARE)


def test_folding_joins_spellings_but_not_numbers():
    assert fold("Asia – Europe") == fold("asia-europe") == fold("ASIA_EUROPE")
    assert fold("C 2600") == fold("c2600")
    assert fold("1-11") != fold("11-1")


def test_one_slip():
    assert all(is_one_slip(typed, "built") for typed in ("biult", "buit", "builtt", "build", "uilt"))
    assert not any(is_one_slip(typed, "built") for typed in ("built", "builder", "bliut"))
