"""Every input file, in every form, gives the clean result or names the cause."""

import contextlib
import random
import shutil
import zipfile

import pytest
from hypothesis import given, settings

from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.futures.market_path import read_market_path
from scenarios.futures.specs import build_tree
from scenarios.history.series import read_series
from sim.api.examples import write_example
from tests import known
from tests.saved_forms import case_with, forms, save_as

FILES = [
    ("full-2", "classes"),
    ("full-2", "fleet"),
    ("full-2", "trades"),
    ("full-2", "tree"),
    ("liner", "distances"),
    ("basic-1", "path"),
]


def read(folder, table):
    case = load_case(folder)
    if table == "tree":
        return build_tree(case, "tree.csv").nodes
    return read_market_path("path.csv", case) if table == "path" else case.fingerprint


@pytest.mark.parametrize(("base", "table"), FILES)
@settings(max_examples=25)
@given(form=forms())
def test_a_saved_form_reads_as_the_clean_file(tmp_path_factory, base, table, form):
    folder = case_with(tmp_path_factory.mktemp("case"), base)
    (folder / f"{table}.csv").unlink()
    save_as(form, known.folder(base) / f"{table}.csv", folder / f"{table}.csv")
    # Distances such as 4.243 are all that the file has, so nothing in it shows the decimal mark.
    unsettled = table == "distances" and form.thousands in (".", ",") and not form.workbook
    if unsettled and form.separator != ",":
        with pytest.raises(InputError, match="ambiguous"):
            read(folder, table)
    elif unsettled and form.thousands == ".":
        assert "with the point as the decimal mark" in " ".join(load_case(folder).notices)
    else:
        assert read(folder, table) == read(known.folder(base), table)


SCRAPS = [
    *(bytes([byte]) for byte in b'\x00\xff\xfe\x81",;\t\r\n.-%$()[]=|#e9 '),
    *(
        text.encode()
        for text in ("1e999", "nan", "inf", "9" * 30, "Total", "²", "٣", "\ufeff", "1/1/0000", "''")
    ),
]


def mutate(data, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 0, 1, 3, 20, 200])
        other = chance.randrange(len(data) + 1)
        data = data[:start] + chance.choice([*SCRAPS, b"", data[other : other + 30]]) + data[end:]
    return data


@pytest.mark.parametrize("name", ["case.toml", "classes.csv", "fleet.csv", "trades.csv", "tree.csv"])
def test_damaged_text_is_read_or_refused(tmp_path, name):
    chance, file = random.Random(name), case_with(tmp_path, "full-2") / name
    clean, refused = file.read_bytes(), 0
    for _ in range(80):
        file.write_bytes(mutate(clean, chance))
        try:
            read(tmp_path, file.stem)
        except InputError as error:
            refused += 1
            assert all(fault.file and fault.message for fault in error.faults)
    assert refused > 25


def test_a_damaged_history_is_read_or_refused(tmp_path):
    chance, file, refused = random.Random(1), tmp_path / "index.csv", 0
    clean = "Date,Price\n" + "".join(f'{day}/03/20{day},"1,{day}0.50"\n' for day in range(10, 25))
    for _ in range(200):
        file.write_bytes(mutate(clean.encode(), chance))
        try:
            read_series(file)
        except InputError:
            refused += 1
    assert 30 < refused < 200


def test_a_damaged_workbook_is_read_or_refused(tmp_path):
    chance, (clean,) = random.Random(2), write_example(tmp_path / "clean.xlsx", "tiny")
    with zipfile.ZipFile(clean) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    damaged, readable = shutil.copy(clean, tmp_path / "damaged.xlsx"), 0
    for _ in range(80):
        victim = chance.choice([name for name in parts if "comment" not in name])
        with zipfile.ZipFile(damaged, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, mutate(part, chance) if name == victim else part)
        with contextlib.suppress(InputError):
            readable += bool(load_case(damaged))
    assert 0 < readable < 80
