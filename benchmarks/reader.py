"""How reading grows with the size of a file, and how soon one past a limit is refused, in CPU seconds."""

import argparse
import contextlib
import datetime
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.tables import print_head, print_row
from scenarios.case.load import load_case
from scenarios.core import limits
from scenarios.core.bundled import EXAMPLES
from scenarios.core.errors import InputError
from scenarios.futures.specs import build_tree
from scenarios.history.series import read_series
from sim.output.spreadsheets import write_workbook

Job = Callable[[], object]


def _case(folder: Path, name: str = "", text: str = "") -> Path:
    shutil.copytree(EXAMPLES / "tiny", folder)
    (folder / "fleet.csv").unlink()
    if name:
        (folder / name).write_text(text, encoding="utf-16" if ";" in text[:100] else "utf-8")
    return folder


def _ships(rows: int) -> pd.DataFrame:
    names = [f"Ship {row}" for row in range(rows)]
    return pd.DataFrame({"ship": names, "class": "Coaster", "built": 2016, "instalment": 1_250_000})


def clean_fleet(folder: Path, rows: int) -> Job:
    return partial(load_case, _case(folder, "fleet.csv", _ships(rows).to_csv(index=False)))


def saved_fleet(folder: Path, rows: int) -> Job:
    lines = [f"Ship {row};COASTER;31.03.2016;1.{250 + row % 700}.000,50 $;Norway\n" for row in range(rows)]
    text = "Our fleet\n\nShip;Class;Built;Instalment;Flag\n" + "".join(lines) + "Total;;;1;\n"
    return partial(load_case, _case(folder, "fleet.csv", text))


def workbook_fleet(folder: Path, rows: int) -> Job:
    write_workbook(_case(folder) / "fleet.xlsx", {"fleet": _ships(rows)})
    return partial(load_case, folder)


def tree(folder: Path, rows: int) -> Job:
    lines = [f"n{row},root,{1 / rows!r},{0.5 + row / rows}\n" for row in range(rows)]
    _case(folder, "nodes.csv", "node,parent,probability,demand\nroot,,1,\n" + "".join(lines))
    return partial(build_tree, load_case("tiny"), folder / "nodes.csv")


def history(folder: Path, rows: int) -> Job:
    days = (datetime.date(1900, 1, 1) + datetime.timedelta(row) for row in range(rows))
    lines = [f'{day:%d/%m/%Y},"{1000 + row % 900:,}.00"\n' for row, day in enumerate(days)]
    return partial(read_series, _case(folder, "index.csv", "Date,Price\n" + "".join(lines)) / "index.csv")


def _expanding_workbook(folder: Path) -> Path:
    with zipfile.ZipFile(_case(folder) / "fleet.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2 * limits.MAX_WORKBOOK_BYTES))
    return folder


def refusals(folder: Path) -> dict[str, Job]:
    texts = {
        "file size": "x" * (limits.MAX_FILE_BYTES + 1),
        "rows": "class,built\n" + "Coaster,2016\n" * limits.MAX_ROWS + "Coaster,2016\n",
        "cells": "class,built\n" + ("1," * 999 + "1\n") * (limits.MAX_CELLS // 900),
    }
    jobs: dict[str, Job] = {
        name: partial(load_case, _case(folder / name, "fleet.csv", text)) for name, text in texts.items()
    }
    return jobs | {
        "workbook expansion": partial(load_case, _expanding_workbook(folder / "workbook")),
        "tree size": partial(build_tree, load_case("tiny"), "100000,100000"),
    }


def seconds(job: Job, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def refused(job: Job) -> None:
    with contextlib.suppress(InputError):
        job()
        raise AssertionError("The input was not refused.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=3000, help="rows of the smaller file")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest of these counts")
    options = parser.parse_args()
    sizes = (options.rows, 10 * options.rows)
    kinds = {
        "fleet list, clean CSV": clean_fleet,
        "fleet list, UTF-16 with dates and decimal commas": saved_fleet,
        "fleet list, workbook": workbook_fleet,
        "tree": tree,
        "history": history,
    }
    with tempfile.TemporaryDirectory() as scratch:
        print_head(["file"], [*(f"{rows:,} rows, s" for rows in sizes), "ratio"])
        for name, make in kinds.items():
            jobs = [make(Path(scratch, f"{make.__name__}-{rows}"), rows) for rows in sizes]
            small, large = (seconds(job, options.repeats) for job in jobs)
            print_row(name, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}")
        print_head(["past the limit on"], ["refused after, s"])
        for name, job in refusals(Path(scratch)).items():
            print_row(name, f"{seconds(partial(refused, job), options.repeats):.3f}")


if __name__ == "__main__":
    main()
