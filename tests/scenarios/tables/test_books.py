"""Cells that do not hold what they show, in each form of workbook."""

import zipfile

import pytest
import xlwt

from scenarios.case.load import load_case
from scenarios.futures.market_path import read_market_path
from scenarios.history.fit import fit_market
from tests import known
from tests.saved_forms import case_with, faults_of, write_ods


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request):
    """One synthetic workbook on the 1904 calendar, as LibreOffice saved it in each form."""
    return known.CASES / "saved-by-libreoffice" / f"company.{request.param}"


def test_formats_formulas_and_merges_give_what_is_shown(book):
    case = load_case(book)
    (skiff,) = case.classes
    assert (case.settings.discount_rate, skiff.opex_ageing, skiff.fuel_ageing) == (0.08, 0.005, 0.005)
    assert (skiff.newbuild_price, skiff.opex, skiff.max_newbuilds, skiff.max_charter_in) == (20e6, 1e6, 5, 5)
    assert [(row.ship, row.ship_class, row.built) for row in case.fleet] == [
        ("Alder", "Skiff", 2016),
        ("Birch", "Skiff", 2012),
    ]
    assert not case.trades[0].optional


def test_what_is_hidden_is_named(book):
    notices = " ".join(load_case(book).notices)
    assert "'fleet': Hidden, but read like the others: row 4." in notices
    assert "'trades': Hidden, but read like the others: column E." in notices


def test_days_count_from_the_workbooks_own_zero(book):
    assert fit_market(book).years["year"].tolist() == list(range(2017, 2025))


def test_an_error_in_a_cell_is_named(book):
    assert "#DIV/0!" in faults_of(read_market_path, "broken", load_case(book))[0].message


def test_a_formula_that_a_library_wrote_into_an_xls_file_has_no_result(tmp_path):
    (case_with(tmp_path) / "fleet.csv").unlink()
    book = xlwt.Workbook()
    sheet = book.add_sheet("fleet")
    for row, cells in enumerate([["class", "built", "count"], ["Coaster", 2016, xlwt.Formula("1+2")]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "fleet.xls")
    assert "formula in C2" in faults_of(load_case, tmp_path)[0].message


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('<table:table-cell table:formula="of:=1+2"/>', "A1 is a formula"),
        (
            '<table:table-cell table:number-columns-repeated="999999999" office:string-value="x"/>',
            "over the limit",
        ),
    ],
)
def test_an_ods_cell_that_cannot_be_read_is_named(tmp_path, cell, cause):
    (case_with(tmp_path) / "fleet.csv").unlink()
    path = write_ods(tmp_path / "fleet.ods", [["class", "built"], ["Coaster", 2016]])
    with zipfile.ZipFile(path) as archive:
        content = (
            archive.read("content.xml").decode().replace("<table:table-row>", f"<table:table-row>{cell}", 1)
        )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", content)
    assert cause in str(faults_of(load_case, tmp_path)[0])
