"""A study as users get it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from scenarios.core.files import refuse_to_overwrite
from sim.output.formats import money, plural
from sim.output.spreadsheets import write_workbook
from sim.study.frames import StudyFrames, read_frames
from sim.study.store import Store, read_store
from sim.study.summary import study_sheets, summary_frame
from sim.study.verdict import verdict


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyResult(StudyFrames):
    """A study's tables, in dollars.

    Each starts with `policy` and `replication`; equal replications had one market.

    `results` has a row for each finished replication, `yearly` for each of its years, and `fleet` for each
    year and class. `cii` has each year's ratings by cohort, or by ship under voyage operations. `failures`
    lists the replications that failed, and `missing` counts those not yet run.
    """

    def summary(self) -> pd.DataFrame:
        """A row for each policy: its mean, its paired difference from the first, its risk and its solves."""
        return summary_frame(self)

    def to_excel(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the summary and the tables as one workbook."""
        refuse_to_overwrite(Path(path), overwrite)
        write_workbook(path, study_sheets(self))

    def __repr__(self) -> str:
        size = f"{plural(self.replications, 'replication')} of {plural(self.years, 'year')}"
        is_adjusted = "adjusted_value" in self.results and not self.results.adjusted_value.hasnans
        shown = self.results["adjusted_value" if is_adjusted else "value"]
        lines = [f"<StudyResult '{self.name}': {size}; mean {'adjusted ' * is_adjusted}values"]
        names = self.results.policy
        if len(self.variants) > 1:
            names = self.results.variant + ": " + names
        for name, values in shown.groupby(names, sort=False):
            short = f" ({len(values)} finished)" if len(values) < self.replications else ""
            lines.append(f"  {name:<{max(map(len, names))}}  {money(values.mean()):>10}{short}")
        if len(self.failures) or self.missing:
            lines.append(f"  {len(self.failures)} failed and {self.missing} not yet run; see .failures")
        return "\n".join([*lines, f"{verdict(self)}>"])


def load_study(folder: str | Path) -> StudyResult:
    """The study in a folder, as far as it has come."""
    return result_of(read_store(Path(folder)))


def result_of(store: Store) -> StudyResult:
    return read_frames(store, StudyResult)
