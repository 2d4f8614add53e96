import pytest

from scenarios.case.load import load_case
from tests.saved_forms import case_with, faults_of

CLASSES = "class,capacity,speed,fuel_per_day,newbuild_price,opex,lifetime"
COASTER = "Coaster,1000,10,20,20000000,1000000,20"


def fault_in(folder, **files):
    (fault,) = faults_of(load_case, case_with(folder, **files))
    return fault


@pytest.mark.parametrize(
    ("heading", "meant"),
    [("lead_tme", "lead_time"), ("Scrap", "scrap_value"), ("fuel aging", "fuel_ageing"),
     ("capcity_cars", "capacity_cars"), ("max sales allowed", "max_sales"), ("opxe", "opex")],
)  # fmt: skip
def test_a_near_miss_is_a_fault(tmp_path, heading, meant):
    fault = fault_in(tmp_path, classes=f"{CLASSES},{heading}\n{COASTER},1\n")
    assert (fault.row, fault.column) == (1, heading)
    assert f"Did you mean '{meant}'?" in fault.remedy


def test_a_count_under_another_name_is_not_set_aside(tmp_path):
    assert "'count'" in fault_in(tmp_path, fleet="class,built,Quantity\nCoaster,2016,3\n").remedy


def test_a_total_is_no_type_of_cargo(tmp_path):
    trades = "trade,origin,destination,distance,Demand cars,Demand total\nA,N,S,100,5,5\n"
    assert load_case(case_with(tmp_path, trades=trades)).trades[0].demands == {"cars": 5}


def test_the_room_for_one_cargo_is_not_the_capacity(tmp_path):
    classes = f"{CLASSES.replace('capacity', 'capacity_teu')}\n{COASTER}\n"
    assert fault_in(tmp_path, classes=classes).message == "The column 'capacity' is missing."


def test_other_columns_are_set_aside_in_one_notice(tmp_path):
    fleet = "IMO,class,built,Country,Builder,Ship type\n9500390,Coaster,2016,Norway,Ulstein,RoRo\n"
    (notice,) = load_case(case_with(tmp_path, fleet=fleet)).notices
    assert notice.endswith("not used: 'Country', 'Builder', 'Ship type'.")


def test_a_row_of_units_is_checked(tmp_path):
    classes = f"{CLASSES}\n,TEU,kn,t/day,USD,USD p.a.,years\n{COASTER}\n"
    assert load_case(case_with(tmp_path, classes=classes)).classes[0].opex == 1e6
    assert fault_in(tmp_path, classes=classes.replace("p.a.", "per day")).column == "opex"


def test_a_heading_in_percent_scales_what_is_not_ambiguous(tmp_path):
    classes = f"{CLASSES},opex_ageing (%)\n{COASTER},"
    for cell in ("2", "2%"):
        assert load_case(case_with(tmp_path, classes=classes + cell)).classes[0].opex_ageing == 0.02
    assert "ambiguous" in fault_in(tmp_path, classes=classes + "0.02").message


@pytest.mark.parametrize("rows", ["Coaster,2016,1,000,000,2\n", "Coaster,2016,1,500,,\nCoaster,2017,1,,\n"])
def test_a_comma_that_splits_a_number_is_caught(tmp_path, rows):
    fault = fault_in(tmp_path, fleet=f"class,built,count,instalment,instalments_left\n{rows}")
    assert fault.row == 2
    assert "6 cells under 5 headings" in fault.message


def test_an_open_quotation_mark_swallows_no_rows(tmp_path):
    fault = fault_in(tmp_path, fleet='class,built,note\nCoaster,2016,"old\nCoaster,2017,new\n')
    assert (fault.row, "quotation mark" in fault.message) == (2, True)


def test_names_that_start_with_total_are_kept(tmp_path):
    classes = f"{CLASSES}\n{COASTER}\n{COASTER.replace('Coaster', 'Total 5000')}\n"
    fleet = "ship,class,built\nTotal,Coaster,2016\nTotal Spirit,Total 5000,2017\nTotal ships,,2\n"
    case = load_case(case_with(tmp_path, classes=classes, fleet=fleet))
    assert [row.ship for row in case.fleet] == ["Total", "Total Spirit"]
    assert case.notices[0].endswith("Totals were left out: row 4.")


def test_rows_count_as_in_the_spreadsheet(tmp_path):
    assert fault_in(tmp_path, fleet="Our fleet\n\nclass;built\n\nCoaster;2016\nCoaster;soon\n").row == 6


def test_a_column_may_appear_once(tmp_path):
    assert "twice" in fault_in(tmp_path, fleet="class,built,Built\nCoaster,2016,2017\n").message


def test_currencies_are_not_mixed(tmp_path):
    in_euros = f"{CLASSES}\n{COASTER.replace('20000000', '€20000000')}\n"
    assert "not converted" in load_case(case_with(tmp_path, classes=in_euros)).notices[0]
    assert "one currency" in fault_in(tmp_path, classes=in_euros.replace(",1000000", ",$1000000")).remedy


@pytest.mark.parametrize(
    ("name", "encoding"), [("Sjøfart Ærø", "cp1252"), ("Северный ветер", "cp1251"), ("さくら丸", "cp932")]
)
def test_a_code_page_is_read_with_a_notice(tmp_path, name, encoding):
    case = load_case(case_with(tmp_path, fleet=f"ship,class,built\n{name},Coaster,2016\n".encode(encoding)))
    assert case.fleet[0].ship == name
    assert encoding in case.notices[0]


def test_two_files_for_one_table_are_refused(tmp_path):
    (tmp_path / "Fleet.xlsx").touch()
    assert "could be the fleet table" in fault_in(tmp_path).message


def test_a_misspelt_optional_file_is_not_overlooked(tmp_path):
    assert "'distance'" in fault_in(tmp_path, distance="origin,destination,distance\n").remedy
