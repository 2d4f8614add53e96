import csv

import pandas as pd
from openpyxl import load_workbook

from scenarios.case.load import load_case
from sim.output.spreadsheets import write_csv, write_workbook
from tests.saved_forms import case_with

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "'=A1"]


def test_csv_text_is_no_formula_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=name": FORMULAS, "kind": pd.Categorical(FORMULAS), "value": -1.5})
    write_csv(tmp_path / "out.csv", frame)
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["'=name", "kind", "value"], *([f"'{text}", f"'{text}", "-1.5"] for text in FORMULAS)]


def test_a_disarmed_name_reads_back(tmp_path):
    write_csv(
        case_with(tmp_path) / "fleet.csv", pd.DataFrame({"ship": ["=Ada"], "class": "Coaster", "built": 2016})
    )
    assert load_case(tmp_path).fleet[0].ship == "=Ada"


def test_a_workbook_holds_text_as_text(tmp_path):
    names = [*FORMULAS, "#REF!"]
    write_workbook(
        tmp_path / "out.xlsx", {"plan": pd.DataFrame({"name": [*names, "bell\x07"], "n": float("nan")})}
    )
    sheet = load_workbook(tmp_path / "out.xlsx")["plan"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (name, "s") for name in [*names, "bell"]
    ]
    assert sheet["B2"].value is None


def test_any_name_makes_a_sheet_and_only_a_named_index_is_written(tmp_path):
    frame = pd.DataFrame({"year": [2027], "ships": [3]})
    write_workbook(
        tmp_path / "out.xlsx", {"../a:b": frame, "x" * 40: frame.set_index("year"), "X" * 41: frame}
    )
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == [".. a b", "x" * 31, "X" * 26 + " 2"]
    assert all(list(sheet.values) == [("year", "ships"), (2027, 3)] for sheet in book)
