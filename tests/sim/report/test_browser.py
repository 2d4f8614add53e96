"""The pages as a browser draws them."""

import html
import json
import re
import subprocess

import pytest

from sim.report.study.page import study_page
from tests.sim.report.chromium import CHROMIUM, command
from tests.sim.report.made_up import made_up_study, noisy

MARKUP = ["<b>bold</b> & co", "</script><i>x</i>", "%{x} &lt;"]

WATCH = """<script>
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));
</script>"""

LOOK = """<script>
const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => !e.closest("[hidden]"));
const texts = (selector) => shown(selector).map((element) => element.textContent);
const look = () => ({
  errors,
  marks: shown(".chart").map((chart) => chart.querySelectorAll(".point, .js-line").length),
  ticks: texts(".ytick text"),
  legends: texts(".legendtext"),
  cells: texts("td"),
  tags: document.querySelectorAll("main b, main i").length,
  overflows: document.documentElement.scrollWidth > innerWidth,
});
setTimeout(() => {
  const before = look(), menu = document.querySelector("select");
  menu.selectedIndex = 1;
  menu.dispatchEvent(new Event("change"));
  setTimeout(() => {
    const chart = shown(".chart")[0];
    Plotly.Fx.hover(chart, [{ curveNumber: 0, pointNumber: 0 }]);
    const seen = JSON.stringify({ before, after: look(), hover: texts(".hovertext .nums") });
    document.body.replaceChildren(Object.assign(document.createElement("output"), { textContent: seen }));
  }, 200);
}, 200);
</script>"""

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What shows before and after the second variant is chosen."""
    folder = tmp_path_factory.mktemp("browser")
    first = noisy({"20,20": 0, "10": 50, MARKUP[0]: 90}, 6)
    second = noisy({"20,20": 0, MARKUP[1]: 40}, 6)
    study = made_up_study(variants={"base": first, MARKUP[1]: second}, classes=MARKUP)
    start, body = study_page(study).html().split("<body>", 1)
    (folder / "page.html").write_text(f"{start}<body>{WATCH}{body}{LOOK}", encoding="utf-8")
    flags = ["--window-size=1200,900", "--virtual-time-budget=5000", "--dump-dom"]
    start = [*command(folder / "profile"), *flags, (folder / "page.html").as_uri()]
    dom = subprocess.run(start, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return json.loads(html.unescape(re.search("<output>(.*)</output>", dom, re.DOTALL)[1]))


@pytest.mark.parametrize("moment", ["before", "after"])
def test_every_chart_is_drawn_without_errors_or_requests(seen, moment):
    assert seen[moment]["errors"] == []
    assert len(seen[moment]["marks"]) >= 10
    assert all(seen[moment]["marks"])
    assert not seen[moment]["overflows"]


def test_names_stay_text_in_tables_axes_legends_and_hover(seen):
    before = seen["before"]
    assert {"20,20", "10", MARKUP[0]} <= set(before["ticks"])
    assert set(MARKUP) <= set(before["legends"])
    assert set(MARKUP[:2]) <= set(before["cells"])
    assert before["tags"] == 0
    assert seen["hover"][0].startswith(MARKUP[0])


def test_the_menu_shows_another_variant(seen):
    assert f"{MARKUP[1]} *" in set(seen["after"]["cells"]) - set(seen["before"]["cells"])
