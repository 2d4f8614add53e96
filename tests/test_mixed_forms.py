"""A case written in a random mixture of forms gives the clean NPV, or a message that names the cause."""

import csv
import random
import re
import zipfile
from dataclasses import dataclass, field

import pytest
import xlwt
from openpyxl import Workbook

import optim
from scenarios import InputError, load_case
from tests.saved_forms import write_ods

SETTINGS = "start_year = 2026\nfuel_price = 500\ndiscount_rate = 0.07\nmax_loop = 2\nsunset_factor = 0.9\n"
CLEAN = {
    "classes": [
        [
            "class",
            "capacity",
            "speed",
            "fuel_per_day",
            "newbuild_price",
            "opex",
            "lifetime",
            "lead_time",
            "opex_ageing",
            "charter_in_rate",
            "max_newbuilds",
            "max_charter_in",
        ],
        ["Skiff", 1000, 10, 20, 20_000_000, 1_250_000, 20, 1, 0.02, 8_000_000, 5, 5],
    ],
    "fleet": [
        ["imo", "ship", "class", "built"],
        [1000001, "Alder", "Skiff", 2016],
        [1000002, "Birch", "Skiff", 2012],
        [1000003, "Cedar", "Skiff", 2027],
    ],
    "trades": [
        ["trade", "origin", "destination", "distance", "port_days", "demand", "freight_rate", "growth"],
        ["Out", "A", "B", 2400, 6, 30_000, 500, 0.05],
        ["On", "C", "D", 900, 3, 20_000, 300, 0.05],
    ],
    "distances": [["origin", "destination", "distance"], ["B", "C", 500], ["A", "D", 700], ["A", "B", 2400]],
}
UNITS = {
    "distance": [("km", 1.852), ("nm", 1), ("kilometres", 1.852)],
    "speed": [("km/h", 1.852), ("kn", 1)],
    "newbuild_price": [("$M", 1e-6), ("MUSD", 1e-6), ("$000", 1e-3), ("USD million", 1e-6)],
    "opex": [("kUSD", 1e-3), ("USD '000", 1e-3), ("$/day", None)],
    "charter_in_rate": [("$m p.a.", 1e-6), ("USD", 1), ("USD per month", None)],
    "lead_time": [("months", 12)],
    "port_days": [("hours", 24)],
    "growth": [("%", 100), ("pct", 100)],
}


@dataclass
class Draft:
    rows: list
    mapping: dict = field(default_factory=dict)
    causes: list = field(default_factory=list)
    percent: list = field(default_factory=list)
    merged: bool = False
    formula: bool = False


def mark_units(draft, draw):
    for place, name in enumerate(draft.rows[0]):
        if name in UNITS and draw.random() < 0.5:
            unit, factor = draw.choice([u for u in UNITS[name] if u[1] or draw.random() < 0.2])
            stem = draw.choice([name, name.replace("_", " ").title(), f"Our figure {'ABCEFGIJNOPQ'[place]}Z"])
            heading = draw.choice(
                ["{} ({})", "{} [{}]", "{}_{}", "{} {}", "{}, {}", "{} (laden) ({})"]
            ).format(stem, unit)
            draft.rows[0][place] = heading
            if stem.startswith("Our") or draw.random() < 0.3:
                draft.mapping[name] = heading
            draft.causes += [] if factor else [heading]
            for row in draft.rows[1:]:
                row[place] = float(f"{row[place] * (factor or 1):.12g}")
        elif name in ("growth", "opex_ageing") and draw.random() < 0.5:
            draft.rows[0][place] = draw.choice([name, f"{name} (%)"])
            draft.percent.append(place)


def mix_fleet(draft, draw):
    rows = draft.rows
    rows[0][0] = draw.choice(["imo", "IMO No.", "IMO Number"])
    rows[2][1], rows[3][1] = draw.choice(["Birch", "Alder"]), draw.choice(["Cedar", "TBN"])
    if draw.random() < 0.5:
        rows.insert(3, [1000002, "Dogwood (ex Birch)", "Skiff", 2012])
    if draw.random() < 0.5:
        rows.insert(-1, ["Newbuildings", "", "", ""])
        rows.insert(1, [draw.choice(["Owned vessels", "Afloat"]), "", "", ""])


def as_matrix(draft, draw):
    corner, factor = draw.choice([("", 1), ("From/To", 1), ("km", 1.852)])
    legs = {(a, b): round(miles * factor, 6) for a, b, miles in draft.rows[1:]}
    legs |= {(b, a): miles for (a, b), miles in legs.items() if draw.random() < 0.5}
    draft.rows = [
        [corner, *"ABCD"],
        *([a, *(0 if a == b else legs.get((a, b), "") for b in "ABCD")] for a in "ABCD"),
    ]


def write_text(path, draft, draw):
    for row in draft.rows[1:]:
        for place in draft.percent:
            row[place] = f"{row[place]:.0%}"
    with path.with_suffix(".csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(draft.rows)


def write_open_document(path, draft, draw):
    for row in draft.rows[1:]:
        for place in draft.percent:
            row[place] = f"{row[place]:.0%}"
    write_ods(path.with_suffix(".ods"), draft.rows)


def write_xls(path, draft, draw):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for row, cells in enumerate(draft.rows):
        for column, cell in enumerate(cells[:-2] if draft.merged and row else cells):
            style = xlwt.easyxf(num_format_str="0.0%" if row and column in draft.percent else "General")
            sheet.write(
                row,
                column,
                xlwt.Formula(str(cell)) if draft.formula and (row, column) == (1, 1) else cell,
                style,
            )
    if draft.merged:
        sheet.write_merge(1, 1, 10, 11, 5)
    sheet.row(1).hidden = draw.random() < 0.5
    draft.causes += ["B2"] * draft.formula
    book.save(path.with_suffix(".xls"))


def write_xlsx(path, draft, draw):
    book, path = Workbook(), path.with_suffix(".xlsx")
    sheet = book.active
    for cells in draft.rows:
        sheet.append([None if cell == "" else cell for cell in cells])
    for row in list(sheet.rows)[1:]:
        for place in draft.percent:
            row[place].number_format = "0%"
    if draft.merged:
        sheet.merge_cells("K2:L2")
    if draft.formula:
        sheet["B2"] = "=500*2"
        draft.causes.append("B2")
    sheet.row_dimensions[2].hidden = draw.random() < 0.5
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0</v>", data))


def write_case(folder, draw=None):
    """Returns what the messages must name. Nothing, if the case can be read."""
    settings, causes = SETTINGS, []
    for table, rows in CLEAN.items():
        draft = Draft([list(row) for row in rows])
        if draw and table == "distances" and draw.random() < 0.5:
            as_matrix(draft, draw)
        elif draw:
            (mix_fleet if table == "fleet" else mark_units)(draft, draw)
        if draw and table == "classes":
            draft.merged, draft.formula = draw.random() < 0.5, draw.random() < 0.15
        write = draw.choice([write_text, write_open_document, write_xls, write_xlsx]) if draw else write_text
        write(folder / table, draft, draw)
        settings += f"[columns.{table}]\n" + "".join(
            f'{ours} = "{own}"\n' for ours, own in draft.mapping.items()
        )
        causes += draft.causes
    (folder / "case.toml").write_text(settings)
    return causes


@pytest.fixture(scope="module")
def clean_npv(tmp_path_factory):
    write_case(folder := tmp_path_factory.mktemp("clean"))
    return optim.plan(folder, tree="flat:2").npv


@pytest.mark.parametrize("seed", range(60))
def test_a_mixture_gives_the_clean_npv_or_its_cause(tmp_path, seed, clean_npv):
    causes = write_case(tmp_path, random.Random(seed))
    if causes:
        with pytest.raises(InputError) as caught:
            load_case(tmp_path)
        assert all(cause in str(caught.value) for cause in causes)
    else:
        assert optim.plan(tmp_path, tree="flat:2").npv == pytest.approx(clean_npv, rel=1e-9)
