"""The extensive form with readable names: as a Pyomo model for any solver, or as a file.

Money is in millions.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pyomo.environ as pyo
from scipy.sparse import csr_array

from optim.methods.extensive import Extensive
from optim.options import OptionKeywords, takes_options
from optim.planning.solve import pose
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.stack import Stack
from optim.solver.highs import Program
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import State
from scenarios.features.feature import Label
from scenarios.markets.tree import Tree

_LONGEST_NAME = 200


class _Name(NamedTuple):
    """`family` is a kind of column or row. `key` starts with the node's number and its year."""

    family: str
    key: tuple[Any, ...]

    def __str__(self) -> str:
        node, *rest = self.key
        return re.sub(r"[^A-Za-z0-9]+", "_", "_".join(map(str, (self.family, f"n{node}", *rest))))[
            :_LONGEST_NAME
        ]


@takes_options
def pyomo_model(
    case: Case | str | Path,
    tree: Tree | str | Path,
    *,
    state: State | None = None,
    **options: Unpack[OptionKeywords],
) -> pyo.ConcreteModel:
    """The whole tree as one Pyomo model, whose `objective` is the expected NPV in millions of dollars.

    Each kind of column is a `Var`, such as `order[node, year, class, built]`, and each kind of row a
    `Constraint` whose name ends in `_rows`. Node 0 is today. The keywords are those of `plan`.
    """
    program, columns, rows = _named_program(pose(case, tree, options, state)[0])
    model = pyo.ConcreteModel()
    variables = _components(model, columns, pyo.Var)
    for variable, least, most, is_whole in zip(
        variables, program.lower, program.upper, program.integer, strict=True
    ):
        variable.domain = pyo.Integers if is_whole else pyo.Reals
        variable.bounds = _finite(least), _finite(most)
    matrix = csr_array(program.matrix)
    constraints = _components(
        model, [_Name(f"{row.family}_rows", row.key) for row in rows], pyo.Constraint, lazily=True
    )
    for place, (component, index) in enumerate(constraints):
        span = slice(*matrix.indptr[place : place + 2])
        entries = zip(matrix.data[span].tolist(), matrix.indices[span].tolist(), strict=True)
        # A row may hold no column, and must still fail if its sides say so.
        total = pyo.quicksum(entry * variables[column] for entry, column in entries) + 0 * variables[0]
        least, most = _finite(program.row_lower[place]), _finite(program.row_upper[place])
        component[index] = total == most if least == most and most is not None else (least, total, most)
    gains = (gain * variable for gain, variable in zip(program.gain.tolist(), variables, strict=True) if gain)
    model.objective = pyo.Objective(expr=pyo.quicksum(gains) + program.offset, sense=pyo.maximize)
    return model


def write_model(problem: Problem, path: Path) -> None:
    """An .lp or .mps file, by its ending: a maximisation of the NPV, with its constant."""
    program, columns, rows = _named_program(problem)
    program.write(path, *(list(_distinct(names, prefix)) for names, prefix in ((columns, ""), (rows, "r_"))))


def _named_program(problem: Problem) -> tuple[Program, list[_Name], list[_Name]]:
    if problem.objective != "profit":
        raise InputError(Fault("ROCE is a ratio, so its model is not linear.", "Take the model for profit."))
    extensive = Extensive(Formulation(problem), "Use a smaller tree.")
    return extensive.program(Goal(), problem.limits), *_names(extensive.stack)


def _names(stack: Stack) -> tuple[list[_Name], list[_Name]]:
    today = stack.formulation.problem.state.year
    columns = {at: _name("opening_", label, 0, today) for at, label in enumerate(stack.state)}
    rows = {}
    for node, (numbers, places, depth) in enumerate(
        zip(stack.numbers, stack.columns, stack.depths, strict=True)
    ):
        model, year = numbers.model, today + depth
        for at, label in list(enumerate(model.columns))[model.inherited :]:
            columns[int(places[at])] = _name(
                "next_" * (at < model.inherited + model.passed), label, node, year
            )
        for at, label in enumerate(model.rows, stack.first_rows[node]):
            rows[at] = _name("", label, node, year)
    # What is left ties the nodes together.
    return (
        _numbered([columns.get(at, _Name("cvar", (0, today))) for at in range(stack.width)]),
        _numbered([rows.get(at, _Name("cvar", (0, today))) for at in range(stack.height)]),
    )


def _name(prefix: str, label: Label, node: int, year: int) -> _Name:
    details = label.detail if isinstance(label.detail, tuple) else (label.detail,)
    parts = ("+".join(part) if isinstance(part, tuple) else part for part in details if part is not None)
    return _Name(prefix + label.kind.replace(" ", "_"), (node, year, *(label.cohort or ()), *parts))


def _numbered(names: list[_Name]) -> list[_Name]:
    """Rows of one label, as a trade has for its cargoes, are counted."""
    uses, seen = Counter(names), Counter[_Name]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(_Name(name.family, (*name.key, seen[name])) if uses[name] > 1 else name)
    return numbered


def _distinct(names: list[_Name], prefix: str) -> Iterator[str]:
    """A file's names are plain ASCII, which can make two of a user's alike."""
    seen: set[str] = set()
    for place, name in enumerate(names):
        text = f"{prefix}{name}"
        seen.add(text := f"{text}__{place}" if text in seen else text)
        yield text


def _components(
    model: pyo.ConcreteModel, names: list[_Name], kind: Any, *, lazily: bool = False
) -> list[Any]:
    """One indexed component for each family. Returns each item, or `lazily` its component and index."""
    indexes = defaultdict(list)
    for name in names:
        indexes[name.family].append(name.key)
    for family, members in indexes.items():
        model.add_component(family, kind(pyo.Set(initialize=members, dimen=None)))
    places = [(model.component(name.family), name.key) for name in names]
    return places if lazily else [component[index] for component, index in places]


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
