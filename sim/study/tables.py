"""The files that a study leaves for people: its CSV tables."""

import csv

import pandas as pd

from scenarios.tables.formulas import escape_formula
from sim.output.spreadsheets import write_csv, writing_csv
from sim.study.frames import KEYS, StudyFrames
from sim.world.ledger import Entry


def write_tables(result: StudyFrames) -> None:
    """`results.csv` has the failed replications too, with their error and no value."""
    failed = result.failures.drop(columns=["infeasible", "unknown"])
    results = result.results.assign(error="")
    if len(failed):
        results = pd.concat([results, failed]) if len(results) else failed.assign(value=float("nan"))
    write_csv(result.folder / "results.csv", _variant_last(results))
    write_csv(result.folder / "yearly.csv", _variant_last(result.yearly))
    write_csv(result.folder / "fleet_mix.csv", _variant_last(result.fleet))
    if len(result.cii):
        write_csv(result.folder / "cii.csv", _variant_last(result.cii))
    _write_ledger(result)


def _variant_last(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[*frame.columns.drop("variant"), "variant"]]


def _write_ledger(result: StudyFrames) -> None:
    """One replication at a time, as all the ledgers of a large study need not fit in memory."""
    with writing_csv(result.folder / "ledger.csv") as file:
        writer = csv.writer(file)
        writer.writerow(["policy", "replication", *Entry._fields, "variant"])
        for policy, number, variant in result.results[KEYS].itertuples(index=False):
            for entry in result.store.ledger((variant, policy), number):
                cells = (policy, number, *entry, variant)
                writer.writerow([escape_formula(cell) if isinstance(cell, str) else cell for cell in cells])
