"""`plan --explain` in the JSON, the terminal and the workbook."""

import json

import pandas as pd
from pytest import approx
from typer.testing import CliRunner

from sim.cli import build_app

TINY = ["tiny", "--tree", "tree.csv"]


def run(*arguments):
    result = CliRunner().invoke(build_app("plan"), list(arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_json_of_tiny():
    why = json.loads(run(*TINY, "--explain", "--json"))["explanation"]
    (order,) = why["prices"]
    assert (order["action"], order["class"], order["built"]) == ("order", "Coaster", 2027)
    assert (order["fewer_at"], order["more_at"], why["runner_up"]["npv"]) == approx((21e6, 17e6, 7.3e6))
    assert [(deal["action"], deal["count"]) for deal in why["runner_up"]["decisions"]] == [("order", 1)]
    assert sum(row["gain"] for row in why["gain"]) == approx(why["nothing"]["lead"])
    assert "explanation" not in json.loads(run(*TINY, "--json"))


def test_every_named_ship_has_an_offer_before_brokerage_in_the_json_and_the_workbook(tmp_path):
    book = tmp_path / "plan.xlsx"
    answer = json.loads(run("bulk", "--tree", "3,2", "--explain", "--json", "--out", str(book)))
    why = answer["explanation"]
    sold = {name for deal in answer["decisions"] for name in deal["ships"]}
    assert len(why["ships"]) == 13 and {ship["ship"] for ship in why["ships"] if ship["sold"]} == sold
    sales = {(row["class"], row["built"]): row for row in why["prices"] if row["action"] == "sell"}
    for ship in why["ships"]:
        net = sales[ship["class"], ship["built"]]["fewer_at" if ship["sold"] else "more_at"]
        assert 0.99 * ship["sell_at"] == approx(net)
        assert (ship["sell_at"] - ship["value"]) * (-1 if ship["sold"] else 1) >= -1
    sheets = pd.read_excel(book, sheet_name=None, engine="openpyxl")
    assert {"recommendation", "alternatives", "gain", "walk-away prices", "limits", "signposts"} <= {*sheets}
    assert list(sheets["offers for ships"].sell_at) == approx([ship["sell_at"] for ship in why["ships"]])
