"""The forms that histories come in."""

import calendar

import pytest
from openpyxl import load_workbook

from scenarios.history.fit import fit_market
from tests.saved_forms import faults_of, write_sheets

LEVELS = dict(enumerate([1900, 2030, 2000, 1850, 2100], 2010))
MONTHS = list(calendar.month_abbr)[1:]


def fit(folder, lines, **choices):
    (folder / "index.csv").write_text("\n".join(lines), "utf-8")
    return fit_market(folder / "index.csv", **choices)


def levels(fitted):
    return dict(zip(fitted.years["year"], fitted.years["level"], strict=True))


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        *(
            ("When,Rate", f"{period},{{level}}")
            for period in (
                "{year}M0{part}",
                "{year}-M{part}",
                "{year}0{part}",
                "{year}.0{part}",
                "{year} Q{part}",
                "{part}Q{year}",
                "{year}K{part}",
                "H{part} {year}",
                "{year}-W0{part}",
                "Week {part} {year}",
                "{month}{year}",
                "{year} {month}",
                "{year}M0{part}*",
                "{year} (Q{part})",
                "Q{part} {year} (est.)",
            )
        ),
        ("Year,Month,Rate", "{year},{part},{level}"),
        ("Month,Year,Panamax", "{month},{year},{level}"),
        ("Year,Period,Value", "{year},M0{part},{level}"),
        ("Jahr,Quartal,Rate", "{year},Q{part},{level}"),
        ("year,month,day,Panamax", "{year},{part},15,{level}"),
        ("Year,Date,Panamax", "{year},{year}-0{part}-15,{level}"),
        ("Panamax,When", "{level},{year}-0{part}"),
    ],
)
def test_parts_of_a_year_are_averaged_in_any_spelling(tmp_path, heading, line):
    parts = (1, 9) if "W" in line else (1, 2)
    lines = [
        line.format(year=year, part=part, month=MONTHS[part], level=level + change)
        for year, level in LEVELS.items()
        for part, change in zip(parts, (-7, 7), strict=True)
    ]
    assert levels(fit(tmp_path, [heading, *lines])) == LEVELS


@pytest.mark.parametrize(
    "label",
    ["{0}e", "{0}F", "{0} est.", "{0}¹", "{0} [2]", "{0}**", "FY{0}", "{0}/{1}", "{0}-{2}", "FY {0}/{2} (p)"],
)
@pytest.mark.parametrize("across", [False, True])
def test_a_year_may_be_marked_or_split(tmp_path, label, across):
    table = [("", "Panamax"), *((label.format(y, y + 1, y - 1999), str(v)) for y, v in LEVELS.items())]
    lines = [",".join(cells) for cells in (zip(*table, strict=True) if across else table)]
    assert levels(fit(tmp_path, ["Rates to 2014", *lines])) == LEVELS


def test_months_may_run_across_the_top(tmp_path):
    lines = [",".join(map(str, [y, *[v - 1, v + 1] * 6, 5])) for y, v in LEVELS.items()]
    assert levels(fit(tmp_path, [",".join(["Year", *MONTHS, "Annual"]), *lines])) == LEVELS


def test_a_year_written_once_holds_for_its_quarters(tmp_path):
    lines = [f"{y if q == 1 else ''},Q{q},{v + 2 * q - 5}" for y, v in LEVELS.items() for q in (1, 2, 3, 4)]
    assert levels(fit(tmp_path, ["Year,Quarter,Rate", *lines])) == LEVELS


@pytest.mark.parametrize("choice", [{"column": "East"}, {"series": "east"}])
def test_of_rows_under_years_one_is_chosen(tmp_path, choice):
    lines = [
        "Route,Unit,2010,2011,2012,2013,2014,Average",
        "West,$,1,2,3,4,5,3",
        "East,$,1900,2030,2000,1850,2100,9",
    ]
    assert "'West / $', 'East / $'" in faults_of(fit, tmp_path, lines)[0].message
    fitted = fit(tmp_path, lines, **choice)
    assert levels(fitted) == LEVELS
    assert fitted.notices[0].endswith("column H.")


@pytest.mark.parametrize(
    ("heading", "title", "line", "name"),
    [
        ("Route,Year,Rate", "", "{route},{year},{level}", "East"),
        ("Year,Route,Unit,Low,Rate", "", "{year},{route},$/day,1,{level}", "East"),
        ("Year,TEU,Rate", "", "{year},{size},{level}", "2750"),
        ("Year,Rate", "{route}", "{year},{level}", "East"),
        ("", "{route}\nYear,Rate", "{year},{level}", "East"),
    ],
)
def test_stacked_series_are_listed_and_one_is_chosen(tmp_path, heading, title, line, name):
    lines = [heading]
    for route, size, factor in (("West", 1700, 2), ("East", 2750, 1)):
        lines.append(title.format(route=route))
        lines += [line.format(route=route, size=size, year=y, level=v * factor) for y, v in LEVELS.items()]
    (fault,) = faults_of(fit, tmp_path, lines)
    assert ("There are 2 series" in fault.message, f"'{name}'" in fault.message) == (True, True)
    assert levels(fit(tmp_path, lines, series=name)) == LEVELS


def test_series_may_take_two_names(tmp_path):
    factors = {("East", "Dry"): 1, ("East", "Reefer"): 2, ("West", "Dry"): 3, ("West", "Reefer"): 4}
    lines = ["Year,Route,Box,Rate"]
    lines += [f"{y},{route},{box},{v * f}" for (route, box), f in factors.items() for y, v in LEVELS.items()]
    assert "'East / Dry', 'East / Reefer'" in faults_of(fit, tmp_path, lines, series="East")[0].message
    assert levels(fit(tmp_path, lines, series="East / Dry")) == LEVELS


@pytest.mark.parametrize("place", [0, 2, 5])
def test_a_level_beside_an_unreadable_date_is_never_dropped(tmp_path, place):
    lines = [f"{year},{level}" for year, level in LEVELS.items()]
    lines.insert(place, "this year,2500")
    (fault,) = faults_of(fit, tmp_path, ["Year,Rate", *lines])
    assert (fault.row, fault.message) == (place + 2, "'this year' is not a date.")


def test_all_that_is_left_out_is_said(tmp_path):
    lines = [f"{year},{level},3" for year, level in LEVELS.items()]
    fitted = fit(
        tmp_path,
        ["Year,Rate,CPI", "2008,5,3", "2009,n/a,3", *lines, "2015,-999,3", "Average,7,3"],
        first_year=2010,
    )
    assert [notice.partition(": ")[2] for notice in fitted.notices] == [
        "Left out, for want of a date and a level: row 10.",
        "Left out, for want of a level: row 3.",
        "Left out, as a level of -999 stands for no quote: row 9.",
        "Left out, as asked: 2008.",
        "Fitted to the column 'Rate' (not 'CPI', which --column chooses), "
        "dated by the column 'Year', for 2010–2014.",
    ]


def test_a_zero_is_a_level_where_others_are_negative(tmp_path):
    written = dict(enumerate([5, 0, -3, 8, 2], 2010))
    assert levels(fit(tmp_path, ["Year,Rate", *(f"{y},{v}" for y, v in written.items())])) == written


def test_two_tables_side_by_side_are_not_mixed(tmp_path):
    lines = [f"{year},{level},{year + 3},{level}" for year, level in LEVELS.items()]
    assert "two columns 'Year'" in faults_of(fit, tmp_path, ["Year,A,Year,B", *lines], column="B")[0].message


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    sheets = {
        "Old": [["Year", "Rate"], *([y, 2 * v] for y, v in LEVELS.items())],
        "New": [["Year", "TC"], *LEVELS.items()],
    }
    book = load_workbook(
        write_sheets(tmp_path / "a.xlsx", {"Cover": [["Rates"], ["Made in", 2015, 1]], **sheets})
    )
    book["Old"].sheet_state = "hidden"
    book["New"].row_dimensions[3].hidden = True
    book.save(tmp_path / "a.xlsx")
    fitted = fit_market(tmp_path / "a.xlsx")
    assert (levels(fitted), "row 3" in fitted.notices[0]) == (LEVELS, True)
    assert levels(fit_market(tmp_path / "a.xlsx", sheet="Old"))[2010] == 3800
    assert "Did you mean 'Old'?" in faults_of(fit_market, tmp_path / "a.xlsx", sheet="Olds")[0].remedy


def test_a_year_is_taken_from_the_rows_that_cover_most_of_it(tmp_path):
    lines = [
        "Period,Rate",
        *(f"{year},{level}" for year, level in LEVELS.items()),
        "Dec 2014,9000",
        "2015 Q1,9000",
    ]
    lines += [f"2010 Q{quarter},1900" for quarter in (1, 2, 3, 4)] + [
        f"2010 {month},1900" for month in MONTHS
    ]
    assert levels(fit(tmp_path, lines)) == LEVELS


def test_series_that_are_quoted_on_different_days_are_not_averaged(tmp_path):
    lines = [
        f"{y}-06-{day},{route},{v * day / 10}"
        for y, v in LEVELS.items()
        for day, route in ((10, "A"), (20, "B"))
    ]
    assert "2 series" in faults_of(fit, tmp_path, ["Date,Route,Rate", *lines])[0].message
    assert levels(fit(tmp_path, ["Date,Route,Rate", *lines], series="A")) == LEVELS


def test_route_codes_are_no_parts_of_a_year(tmp_path):
    lines = ["Year,S1,S2", *(f"{year},7{year},{level}" for year, level in LEVELS.items())]
    assert "'S1', 'S2'" in faults_of(fit, tmp_path, lines)[0].message
    assert levels(fit(tmp_path, lines, column="S2")) == LEVELS
