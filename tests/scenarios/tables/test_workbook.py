import zipfile

import pytest
from openpyxl import load_workbook

from scenarios.case.load import load_case
from scenarios.core import limits
from scenarios.futures.market_path import read_market_path
from scenarios.futures.specs import build_tree
from sim.api.examples import write_example
from tests.saved_forms import case_with, faults_of, write_sheets


@pytest.fixture
def book(tmp_path):
    return write_example(tmp_path / "tiny.xlsx", "tiny")[0]


def edit(path, sheet, **cells):
    book = load_workbook(path)
    for address, value in cells.items():
        book[sheet][address] = value
    book.save(path)
    return path


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in (parts | {part: change(parts.get(part))}).items():
            archive.writestr(name, data)


def test_trees_and_paths_are_sheets_too(book):
    sheets = load_workbook(book)
    path = sheets.create_sheet("Bad years")
    for row in (["Year", "Status"], [2027, 0.1], [2028, "20%"]):
        path.append(row)
    sheets.save(book)
    case = load_case(book)
    assert read_market_path("bad_years", case) == read_market_path(book, case)
    assert [row.status for row in read_market_path(book, case)] == [0.1, 0.2]
    assert build_tree(case, "tree.csv").nodes == build_tree(load_case("tiny"), "tree.csv").nodes


@pytest.mark.parametrize(("value", "cause"), [("#REF!", "error #REF!"), ("=1+1", "never been calculated")])
def test_a_broken_cell_does_not_take_the_default(book, value, cause):
    (fault,) = faults_of(load_case, edit(book, "fleet", C3=value))
    assert (fault.file, fault.row, fault.column) == (f"{book}, sheet 'fleet'", 3, "count")
    assert cause in fault.message


def test_a_calculated_formula_gives_its_value(book):
    edit(book, "fleet", C3="=1+2")
    rewrite(book, "xl/worksheets/sheet3.xml", lambda xml: xml.replace(b"</f><v />", b"</f><v>3</v>"))
    assert load_case(book).fleet[0].count == 3


def test_a_merged_cell_holds_for_each_of_its_rows(book):
    sheets = load_workbook(edit(book, "fleet", B4=2017, C3=2))
    sheets["fleet"].merge_cells("A3:A4")
    sheets["fleet"].merge_cells("C3:C4")
    sheets.save(book)
    assert [(row.ship_class, row.count) for row in load_case(book).fleet] == [("Coaster", 2)] * 2


def test_a_fault_in_the_settings_has_its_row(book):
    (row,) = (cell.row for cell in load_workbook(book)["case"]["A"] if cell.value == "fuel_price")
    (fault,) = faults_of(load_case, edit(book, "case", **{f"B{row}": "cheap"}))
    assert (fault.row, fault.message) == (row, "'fuel_price': 'cheap' is not a number.")


def test_of_two_likely_sheets_neither_is_guessed(tmp_path):
    (case_with(tmp_path) / "fleet.csv").unlink()
    rows = [["class", "built"], ["Coaster", 2016]]
    write_sheets(tmp_path / "fleet.xlsx", {"Notes": [["See the next sheet"]], "2025": rows})
    assert load_case(tmp_path).fleet[0].built == 2016
    write_sheets(tmp_path / "fleet.xlsx", {"2024": rows, "2025": rows})
    assert "2 sheets" in faults_of(load_case, tmp_path)[0].message


def test_a_far_cell_is_refused_before_its_rectangle_is_allocated(book):
    rewrite(book, "xl/worksheets/sheet3.xml", lambda xml: xml.replace(b'r="C3"', b'r="XFD1048576"'))
    assert "over the limit" in faults_of(load_case, book)[0].message


def test_a_workbook_that_expands_too_far_is_refused(book):
    rewrite(book, "xl/media/padding", lambda _: bytes(limits.MAX_WORKBOOK_BYTES))
    assert "Unpacked" in faults_of(load_case, book)[0].message


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x" * (limits.MAX_FILE_BYTES + 1), "20 MB"),
        ("class,built\n" + "Coaster,2016\n" * (limits.MAX_ROWS + 1), "200,000 rows"),
        ("class,built" + ",x" * limits.MAX_COLUMNS, "2,000 columns"),
    ],
    ids=["bytes", "rows", "columns"],
)
def test_a_large_file_is_refused(tmp_path, text, limit):
    (fault,) = faults_of(load_case, case_with(tmp_path, fleet=text))
    assert limit in fault.message


def test_an_old_workbook_is_told_apart(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "save it as .xlsx" in faults_of(load_case, tmp_path / "old.xls")[0].remedy


@pytest.mark.parametrize(
    ("code", "cause"), [('0 "km"', "'2400 km' has the unit"), ("0%", "has the unit '%'")]
)
def test_a_unit_that_only_the_format_shows_is_named(book, code, cause):
    sheets = load_workbook(book)
    sheets["trades"]["D3"].number_format = code
    sheets.save(book)
    assert cause in faults_of(load_case, book)[0].message


def test_one_ship_merged_over_two_rows_is_one(book):
    sheets = load_workbook(edit(book, "fleet", H1="remark", H4="Due for survey"))
    for column in "ABC":
        sheets["fleet"].merge_cells(f"{column}3:{column}4")
    sheets.save(book)
    assert len(load_case(book).fleet) == 1
