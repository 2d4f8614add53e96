"""The benchmark against peers gives them our model, and never shows an open gap as solved."""

import json
from dataclasses import replace

import pytest

from benchmarks.peer_picture import picture
from benchmarks.peer_results import OURS, Run, faults
from benchmarks.peer_solvers import SOLVERS, Trial


def test_highs_and_scip_find_our_optimum(tmp_path):
    answers = {}
    for solver in (OURS, "HiGHS", "SCIP"):
        SOLVERS[solver](Trial("tiny", "tree.csv", 0.0, 60.0, file := tmp_path / solver))
        answers[solver] = json.loads(file.read_text().splitlines()[-1])
    figures = [answer[name] for answer in answers.values() for name in ("objective", "bound")]
    assert figures == pytest.approx([answers[OURS]["objective"]] * 6, rel=1e-6)


def test_an_open_gap_is_marked_and_another_model_is_noticed():
    ours = Run("case", "3,3", 0.01, OURS, 2.0, 3.0, 100.0, objective=100.0, bound=100.5)
    late = replace(ours, solver="SCIP", seconds=60.0, objective=90.0, bound=108.0)
    assert (late.time_text, late.ratio_text([ours]), late.gap_text) == ("> 60.0", "> 30×", "20.000%")
    assert "&gt; 60.0 s, gap still unknown" in picture([ours, replace(late, objective=None)])
    assert not list(faults([ours, late]))
    assert len(list(faults([ours, replace(late, objective=101.0)]))) == 1
