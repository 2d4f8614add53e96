"""A plan's page in a browser: on a desk, on a phone and on paper."""

import base64
import os
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from scenarios.case.load import load_case
from sim.cli import build_app
from sim.output.formats import Table
from sim.report.shared import charts
from sim.report.shared.page import Chart, Page, Section
from tests.sim.report.chromium import CHROMIUM, new_tab

FLAGS = ["--tree", "2,1", "--gap", "5%", "--explain", "--stress", "--jobs", "1"]
SHIP, CLASS, FUEL = "</script><i>MV</i>", "<b>Ultra</b> & co", "<u>B</u> %{x} &lt;"
WIDTHS = {"desk": 1200, "phone": 375, "paper": 688}
"""In pixels. Paper is A4 within margins of 14 mm."""

LOOK = """
const shown = (selector, root = document) =>
  [...root.querySelectorAll(selector)].filter((e) => e.checkVisibility({ visibilityProperty: true }));
const texts = (selector) => shown(selector).map((element) => element.textContent);
const sticksOut = (element, frame) => {
  const inner = element.getBoundingClientRect(), outer = frame.getBoundingClientRect();
  const across = Math.max(outer.left - inner.left, inner.right - outer.right);
  return inner.width > 0 && Math.max(across, outer.top - inner.top, inner.bottom - outer.bottom) > 2;
};
const coversPlot = (legend, chart) =>
  legend.getBoundingClientRect().bottom > chart.querySelector(".nsewdrag").getBoundingClientRect().top + 2;
const charts = shown(".js-plotly-plot");
const boxes = shown(`p, h1, h2, h3, dd, figure, .main-svg${matchMedia("print").matches ? ", table" : ""}`);
return {
  expected: document.querySelectorAll(".chart").length,
  marks: charts.map((chart) => chart.querySelectorAll(".point, .js-line, .hm image[*|href]").length),
  heatmaps: shown(".hm image").length,
  plotShares: charts.map((chart) => chart._fullLayout._size.w / chart._fullLayout.width),
  scrolls: document.documentElement.scrollWidth > document.documentElement.clientWidth,
  cutOff: [
    ...boxes.filter((box) => sticksOut(box, box.parentElement.closest("figure, body"))),
    ...charts.flatMap((chart) => shown("svg text", chart).filter((text) => sticksOut(text, chart))),
    ...charts.flatMap((chart) => shown(".legend", chart).filter((legend) => coversPlot(legend, chart))),
  ].map((element) => `${element.tagName}: ${element.textContent.slice(0, 60)}`),
  toolbars: shown(".modebar, nav").length,
  labels: texts(".legendtext, .ytick text").join("").replaceAll(" ", ""),
  lead: texts(".lead")[0],
  cells: texts("td"),
  headings: texts("th"),
  tags: document.querySelectorAll("main :is(b, i, u)").length,
};"""

pytestmark = pytest.mark.skipif(CHROMIUM is None or os.name != "posix", reason="needs Chromium, and POSIX")


def plan_with_markup(folder):
    case = Path(shutil.copytree(load_case("europe").source, folder / "case"))
    fuels = "VLSFO,540,,,\nB100,500,37,2.8,16\nBio-methanol,950,,,\n"
    (case / "fuels.csv").write_text(f"fuel,price,energy,co2,intensity\n{fuels}", "utf-8")
    for file in case.glob("*.csv"):
        text = file.read_text("utf-8").replace("Ultramax", CLASS).replace("B100", FUEL)
        file.write_text(re.sub(r"\n(?=\w)", f"\n{SHIP} ", text) if file.stem == "fleet" else text, "utf-8")
    arguments = [str(case), *FLAGS, "--out", str(folder / "plan.html")]
    result = CliRunner().invoke(build_app("plan"), arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder / "plan.html"


def awkward_page(folder):
    """Many years, long texts and long labels, which a quick plan does not have."""
    years = [str(year) for year in range(2026, 2052)]
    wide = pd.DataFrame([["Today's loans and payments", *["-1,234.5"] * len(years)]], columns=["", *years])
    words = "sell Alder, Birch and Cedar, and order 2 Kamsarmax for delivery in 2028"
    wordy = pd.DataFrame([[words, "W" * 60, words, *[-1234.5] * 5]] * 50, columns=list("abcdefgh"))
    rows = charts.row_figure(
        "Change in the expected NPV against the plan as it stands, $M", [words, "n" * 60]
    )
    rows.add_bar(x=[-3, 5], y=[0, 1], orientation="h", name=words, showlegend=True)
    blocks = [
        Table(wide, dict.fromkeys(years, str), "Wide"),
        Table(wordy, title="Wordy"),
        Chart(rows, "Rows"),
    ]
    return Page("Awkward", "", [Section("All", blocks)]).write(folder / "awkward.html")


def look(tab, path):
    tab.call("Emulation.setEmulatedMedia", media="")
    tab.call("Emulation.setScrollbarsHidden", hidden=True)
    tab.resize(WIDTHS["desk"])
    tab.open(path)
    seen = {"desk": tab.evaluate(LOOK)}
    tab.resize(WIDTHS["phone"])
    seen["phone"] = tab.evaluate(LOOK)
    seen["pdf"] = base64.b64decode(tab.call("Page.printToPDF", preferCSSPageSize=True)["data"])
    tab.call("Emulation.setEmulatedMedia", media="print")
    tab.resize(WIDTHS["paper"])
    seen["paper"] = tab.evaluate(LOOK)
    seen["errors"] = [
        *tab.heard("Runtime.exceptionThrown"),
        *(each for each in tab.heard("Runtime.consoleAPICalled") if each["type"] == "error"),
        *(each for each in tab.heard("Log.entryAdded") if each["entry"]["level"] == "error"),
    ]
    seen["schemes"] = {
        each["request"]["url"].split(":")[0] for each in tab.heard("Network.requestWillBeSent")
    }
    return seen


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    with new_tab(folder / "profile") as tab:
        # The charts are left as printing drew them, so that they can be measured.
        stay = "addEventListener('afterprint', (event) => event.stopImmediatePropagation())"
        tab.call("Page.addScriptToEvaluateOnNewDocument", source=stay)
        return {"plan": look(tab, plan_with_markup(folder)), "awkward": look(tab, awkward_page(folder))}


@pytest.mark.parametrize("page", ["plan", "awkward"])
def test_there_is_no_error_and_no_request(pages, page):
    assert pages[page]["errors"] == []
    assert pages[page]["schemes"] - {"data"} == {"file"}


@pytest.mark.parametrize("medium", WIDTHS)
@pytest.mark.parametrize("page", ["plan", "awkward"])
def test_every_chart_is_drawn_and_nothing_is_cut_off(pages, page, medium):
    seen = pages[page][medium]
    assert len(seen["marks"]) == seen["expected"] >= (7 if page == "plan" else 1)
    assert all(seen["marks"]) and seen["heatmaps"] == (page == "plan")
    assert min(seen["plotShares"]) > 0.4
    assert (seen["cutOff"], seen["scrolls"]) == ([], False)


@pytest.mark.parametrize("medium", WIDTHS)
def test_names_stay_text(pages, medium):
    seen = pages["plan"][medium]
    assert {CLASS, FUEL} <= set(seen["cells"]) and SHIP in seen["lead"]
    assert all(name.replace(" ", "") in seen["labels"] for name in (SHIP, CLASS, FUEL))
    assert seen["tags"] == 0


def test_it_prints_on_a_few_a4_sheets_without_toolbars(pages):
    sheets = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pages["plan"]["pdf"])
    assert 2 <= len(sheets) <= 8
    assert [float(side) for side in sheets[0]] == pytest.approx([595, 842], abs=1.5)
    assert pages["plan"]["paper"]["toolbars"] == 0 < pages["plan"]["desk"]["toolbars"]


def test_a_table_that_is_split_for_paper_keeps_every_year_once(pages):
    seen = pages["awkward"]["paper"]
    assert [int(heading) for heading in seen["headings"] if heading.isdigit()] == list(range(2026, 2052))
    assert seen["cells"].count("Today's loans and payments") > 1
