import pandas as pd
import pytest

from sim.output import formats
from sim.output.formats import Table, millions
from sim.output.terminal import print_table, say


@pytest.mark.parametrize(
    ("dollars", "text"),
    [
        (1_234_500_000, "$1,234.5M"),
        (-1_250_000, "-$1.25M"),
        (950_000, "$950,000"),
        (999_999.7, "$1.00M"),
        (-0.2, "$0"),
        (None, "–"),
        (float("nan"), "–"),
    ],
)
def test_money(dollars, text):
    assert formats.money(dollars) == text


def test_zero_has_no_sign_and_a_gap_is_zero_only_if_it_is():
    assert [millions(-10), millions(10, signed=True), millions(2e6, signed=True)] == ["0.0", "0.0", "+2.0"]
    assert [formats.gap(share) for share in (0, 1e-9, 0.001, None)] == ["0.000%", "<0.001%", "0.100%", "–"]


def test_listing():
    assert [formats.listing("abcd"[:count], most=3) for count in range(5)] == [
        "",
        "a",
        "a and b",
        "a, b and c",
        "a, b and 2 more",
    ]
    assert formats.listing(["20,20", "10", "5,5"]) == "20,20; 10 and 5,5"


def test_names_are_neither_markup_nor_control_codes(capsys):
    name = "[bold]:ship:[/x]\x1b[2J"
    print_table(Table(pd.DataFrame({name: [name]}), title=name, caption=name))
    say(name)
    printed = capsys.readouterr().out
    assert printed.count("[bold]:ship:[/x]") == 5
    assert "\x1b" not in printed


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_wide_table_is_split_and_no_number_is_cut(width, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    sums = {f"Cash in year {year}": [(1000 + year) * 1e6] for year in range(14)}
    print_table(Table(pd.DataFrame({"Policy": ["20,10,5,5,5"], **sums}), dict.fromkeys(sums, millions)))
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= width
    cells = [cell for line in lines if line.startswith("20,10,5,5,5") for cell in line.split()[1:]]
    assert cells == [f"1,{year:03}.0" for year in range(14)]
