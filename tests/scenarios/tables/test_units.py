import pytest

from scenarios.case.load import load_case
from tests.saved_forms import case_with, faults_of, write_sheets

TABLES = {
    "classes": {
        "class": "Coaster",
        "capacity": 1000,
        "speed": 10,
        "fuel_per_day": 20,
        "newbuild_price": 20_000_000,
        "opex": 1_000_000,
        "lifetime": 20,
        "lead_time": 2,
        "opex_ageing": 0.02,
    },
    "trades": {
        "trade": "Coast",
        "origin": "N",
        "destination": "S",
        "distance": 2400,
        "port_days": 1.5,
        "demand": 24_000,
        "freight_rate": 500,
        "frequency": 12,
    },
}


def written(folder, column, heading, cell, mapped=False):
    (table,) = (name for name, row in TABLES.items() if column in row)
    row = {
        heading if key == column else key: cell if key == column else v for key, v in TABLES[table].items()
    }
    text = "\t".join(row) + "\n" + "\t".join(map(str, row.values()))
    return case_with(
        folder, case=f'[columns.{table}]\n{column} = "{heading}"\n' * mapped, **{table: text}
    ), table


def value_read(folder, column, heading, cell, mapped=False):
    folder, table = written(folder, column, heading, cell, mapped)
    case = load_case(folder)
    assert getattr(getattr(case, table)[0], column) == TABLES[table][column]
    return " ".join(case.notices)


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize(
    ("column", "headings", "cell"),
    [
        (
            "distance",
            "distance_km|Distance km|Distance, km|Distance in km|DistanceKm|distance [kilometres]",
            4444.8,
        ),
        ("distance", "Distance (laden) (km)|Distance (laden, km)|km distance|DISTANCE-KM", 4444.8),
        ("distance", "distance (km)", "4444.8 km"),
        ("speed", "speed_kmh|Speed (km/h)|speed km per hour|speed_kph", 18.52),
        (
            "opex",
            "opex ($000)|opex $000|Opex (USD '000)|opex_kusd|opex_usd_k|Opex (k$)|opex (000s)|opex_k",
            1000,
        ),
        (
            "opex",
            "Opex in thousands|opex (TUSD p.a.)|opex (x1000)|Opex (US$ 1,000/yr)|annual opex $'000",
            1000,
        ),
        ("opex", "opex ($000)", "$1000"),
        ("newbuild_price", "newbuild_price ($M)|newbuild_price_musd|Newbuild price $m|newbuild_price_m", 20),
        ("newbuild_price", "Newbuild price [M$]|Newbuild price (USD million)|Newbuild price, USDm", 20),
        ("newbuild_price", "Newbuild price (mill. USD)|Newbuild price (US$ mn, 2026 prices)", 20),
        ("newbuild_price", "newbuild_price ($bn)", 0.02),
        ("lead_time", "lead_time_months|Lead time (months)", 24),
        ("port_days", "port_days (hours)|port_days_hrs", 36),
        ("demand", "demand ('000 TEU)|demand_kteu|Demand (kt/year)|demand_000|demand_thousand_tonnes", 24),
    ],
)
def test_an_exact_unit_is_converted_with_a_notice(tmp_path, column, headings, cell, mapped):
    for heading in headings.split("|"):
        assert f"'{heading}' was converted" in value_read(tmp_path, column, heading, cell, mapped)


@pytest.mark.parametrize(
    ("column", "heading", "cell"),
    [
        ("distance", "Sea leg km", 4444.8),
        ("newbuild_price", "Yard price $M", 20),
        ("opex", "RunCostKUSD", 1000),
        ("port_days", "Hours alongside", 36),
        ("opex_ageing", "Escalation pct", 2),
        ("lead_time", "Months to build", 24),
    ],
)
def test_a_unit_is_found_among_a_users_own_words(tmp_path, column, heading, cell):
    value_read(tmp_path, column, heading, cell, mapped=True)


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize(
    ("column", "headings"),
    [
        (
            "opex",
            "opex ($/day)|opex_usd_per_day|Opex/day|Daily opex|opex_usd_day|opex pd|Opex (k$ per month)",
        ),
        ("opex", "opex (lakh)|opex (USD/Tag)|opex ($/call)|opex_k ($M)|Opex (USD)/day"),
        ("distance", "distance_m|distance (mi)|distance (days)|distance (km, nm)"),
        (
            "fuel_per_day",
            "fuel_per_day (bbl)|fuel_per_day_litres|fuel_per_day (t/h)|fuel_per_day (long tons)",
        ),
        ("demand", "demand_per_week|Demand (Mt)|demand_monthly"),
        ("frequency", "frequency (per week)|weekly frequency"),
        ("freight_rate", "freight_rate ($/day)|freight_rate (WS)|freight_rate ($/kg)"),
        ("lead_time", "lead_time (days)"),
    ],
)
def test_any_other_unit_is_named(tmp_path, column, headings, mapped):
    for heading in headings.split("|"):
        (fault,) = faults_of(load_case, written(tmp_path, column, heading, 2, mapped)[0])
        assert (fault.column, "The column is marked" in fault.message) == (heading, True)


@pytest.mark.parametrize(
    ("column", "heading", "mapped"),
    [
        ("speed", "Speed (laden)", False),
        ("speed", "speed_kn", False),
        ("distance", "distance_nm", False),
        ("opex", "Opex (2026)", False),
        ("opex", "Annual opex USD", False),
        ("capacity", "Capacity (summer)", False),
        ("capacity", "DWT (scantling)", True),
        ("capacity", "Lane m", True),
        ("opex", "M/V cost a year", True),
        ("newbuild_price", "Ship price year 2026", True),
        ("opex", "12 month budget", True),
        ("port_days", "Days in port", True),
        ("opex", "TC rate 12m", True),
        ("opex", "12-month budget (B)", True),
        ("newbuild_price", "NB price 82k dwt", True),
        ("speed", "Speed at 85% MCR", True),
        ("capacity", "Grain cu ft", True),
        ("opex", "Opex (USD per year, incl. drydock)", False),
        ("fuel_per_day", "Fuel per day (mt/24h VLSFO @ 10 kn)", False),
        ("freight_rate", "Freight rate ($/car)", False),
        ("fuel_per_day", "Cons. mt/day (laden)", True),
    ],
)
def test_words_that_are_no_other_unit_change_nothing(tmp_path, column, heading, mapped):
    clean = next(row[column] for row in TABLES.values() if column in row)
    assert "converted" not in value_read(tmp_path, column, heading, clean, mapped)


def test_a_bracket_that_might_be_an_unknown_unit_is_not_passed_over(tmp_path):
    (fault,) = faults_of(load_case, written(tmp_path, "distance", "distance (leagues)", 800)[0])
    assert (fault.column, "Did you mean 'distance'?" in fault.remedy) == ("distance (leagues)", True)
    notice = value_read(tmp_path, "distance", "distance (leagues)", 2400, mapped=True)
    assert "read as it stands, in nautical miles" in notice


def test_a_cell_in_another_unit_than_its_heading_is_refused(tmp_path):
    (fault,) = faults_of(load_case, written(tmp_path, "distance", "distance_km", "2400 nm")[0])
    assert "another unit than its heading" in fault.message


def test_the_plain_column_goes_before_the_same_in_other_units(tmp_path):
    trades = "trade,origin,destination,distance_km,distance_nm,demand_cars_000,demand_teu\nA,N,S,9,2400,3,4\n"
    case = load_case(case_with(tmp_path, trades=trades))
    assert (case.trades[0].distance, case.trades[0].demands) == (2400, {"cars": 3000, "teu": 4})
    assert "not used: 'distance_km'" in case.notices[0]


def test_a_row_of_units_converts_too(tmp_path):
    classes = "class,capacity,speed,fuel_per_day,newbuild_price,opex,lifetime\n"
    classes += ",,,,$M,$000,\nCoaster,1,1,1,20,900,20"
    (read,) = load_case(case_with(tmp_path, classes=classes)).classes
    assert (read.newbuild_price, read.opex) == (20e6, 900e3)


def test_boxes_of_two_sizes_are_not_mixed(tmp_path):
    folder, _ = written(tmp_path, "capacity", "capacity (TEU)", 1000)
    (folder / "trades.csv").write_text("trade,origin,destination,distance,demand (FEU)\nA,N,S,2400,9\n")
    assert "one cargo unit" in faults_of(load_case, folder)[0].remedy


def test_a_row_of_units_may_stand_above_the_headings(tmp_path):
    trades = ",,,km,hours\ntrade,origin,destination,distance,port_days,demand\nA,N,S,4444.8,36,9\n"
    (read,) = load_case(case_with(tmp_path, trades=trades)).trades
    assert (read.distance, read.port_days) == (2400, 1.5)


def test_the_unit_of_a_setting_is_converted_or_named(tmp_path):
    (case_with(tmp_path) / "case.toml").unlink()
    rows = [["key", "value", "unit"], ["start_year", 2026], ["Budget", 400, "$M"], ["Discount rate (%)", 8]]
    write_sheets(tmp_path / "case.xlsx", {"case": [*rows, ["fuel_price", 500, "USD/mt"]]})
    settings = load_case(tmp_path).settings
    assert (settings.budget, settings.discount_rate, settings.fuel_price) == (400e6, 0.08, 500)
    write_sheets(tmp_path / "case.xlsx", {"case": [*rows, ["fuel_price", 70, "$/bbl"]]})
    (fault,) = faults_of(load_case, tmp_path)
    assert (fault.row, "marked '$/bbl'" in fault.message) == (5, True)
