"""A node's block, compiled once to matrices whose entries are linear in the market's figures.

Pyomo takes tens of milliseconds to write a year. Filling in another market takes microseconds.
"""

import math
from collections import OrderedDict, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from pyomo.core.expr import EqualityExpression
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from optim.errors import ModelError
from optim.model.block import Expression
from optim.model.shape import Shape
from optim.model.writing import write_year
from optim.model.year import CARRIED, RULE, Year
from optim.solver.highs import Floats, Indices
from optim.user_code.rules import rule_fault
from scenarios.case.terms import Terms
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from scenarios.features.feature import Label
from scenarios.features.fleet_caps import DELIVERIES

CONSTANT = -1
"""In place of a column or a symbol: the term has none."""
Terms2D = dict[int, dict[int, float]]
"""An expression's coefficients by column, then by symbol."""
_MOST_MARKETS = 256
_WHY_NOT = {
    (True, False): "it multiplies two decisions",
    (False, True): "it multiplies two market figures. Take their product in year.market(lambda terms: …)",
    (False, False): "it uses a variable from another year or model",
}


class _Asked(dict[Label, float]):
    """Overrides nothing, and notes what it is asked for."""

    def __init__(self) -> None:
        self.labels: set[Label] = set()

    def __bool__(self) -> bool:
        return True

    def get(self, label: Label, usual: Any = None) -> Any:
        self.labels.add(label)
        return usual


class Template:
    """Columns are the inherited state, the state passed on, and then the rest.

    Entries come in three blocks: rules, figures, and upper bounds on single columns.
    """

    def __init__(self, shape: Shape) -> None:
        year = write_year(shape)
        self.shape = shape
        self.inherited, self.passed = len(year.inherited), len(year.passed)
        # Sorted, so that a year passes the state on in the order in which the next one inherits it.
        labelled = [*sorted(year.inherited.items()), *sorted(year.passed.items()), *year.columns.items()]
        self.columns = [label for label, _ in labelled]
        variables = [variable for _, variable in labelled]
        self.integer = np.array([variable.is_integer() for variable in variables], dtype=bool)
        self.lower = np.array([-math.inf if v.lb is None else v.lb for v in variables], dtype=float)
        self.upper = np.array([math.inf if v.ub is None else v.ub for v in variables], dtype=float)
        self._column_of = {id(variable): place for place, variable in enumerate(variables)}
        self._symbol_of = {id(symbol): place for place, (symbol, _) in enumerate(year.symbols)}
        self._readers = [read for _, read in year.symbols]
        self._symbols: OrderedDict[tuple[tuple[str, float], ...], Floats] = OrderedDict()
        self.carried, self.charging, self.reads_sailing = year.carried, year.charging, year.reads_sailing
        rules, caps = self._split_rows(year)
        figures = [self._terms(value, _label_of(name)) for name, value in year.figures.items()]
        self.figure_names = list(year.figures)
        for name in self.carried:
            self._check_size(name, figures[self.figure_names.index(f"{CARRIED}:{name}")])
        self.figure_count = len(figures)
        self._lay_out([*rules, *figures, *caps])
        self.readings = list(year.readings)
        self.meter = self._meter([self._terms(value, label) for label, value in year.readings.items()])
        labels, subjects = (self.columns, self.rows, self.readings), dict[Label, int]()
        self.subject_places = [
            np.array([subjects.setdefault(_subject(label), len(subjects)) for label in each], dtype=int)
            for each in labels
        ]
        self.subjects = list(subjects)

    def entries(self, symbols: Floats) -> Floats:
        return np.asarray(self._weights @ symbols)

    def symbols(self, terms: Terms) -> Floats:
        """Every symbol's value in one market."""
        key = tuple(terms.multipliers.items())
        symbols = self._symbols.pop(key, None)
        if symbols is None:
            usual = replace(terms, overrides={})
            symbols = np.array([*(read(usual) for read in self._readers), 1.0])
        # A lattice's markets recur throughout, and a sampled one while a study's policies live through it.
        self._symbols[key] = symbols
        if len(self._symbols) > _MOST_MARKETS:
            self._symbols.popitem(last=False)
        if terms.overrides:
            symbols = symbols.copy()
            for place in (place for label in terms.overrides for place in self._overridden.get(label, ())):
                symbols[place] = self._readers[place](terms)
        return symbols

    @cached_property
    def _overridden(self) -> dict[Label, list[int]]:
        """The symbols that each override bears on, so that the others need not be read again."""
        places = defaultdict(list)
        for place, read in enumerate(self._readers):
            read(Terms(self.shape.case, self.shape.year, {}, asked := _Asked()))
            for label in asked.labels:
                places[label].append(place)
        return places

    def _split_rows(self, year: Year) -> tuple[list[Terms2D], list[Terms2D]]:
        """Bring each row to `terms <= 0` or `terms == 0`, and set apart those that only cap one column."""
        rules, caps, equal = [], [], []
        self.rows: list[Label] = []
        for label, relation in year.rows:
            left, right = relation.args
            terms, is_equality = self._terms(left - right, label), isinstance(relation, EqualityExpression)
            columns = [column for column in terms if column != CONSTANT]
            is_cap = len(columns) == 1 and columns[0] >= self.inherited and terms[columns[0]] == {CONSTANT: 1}
            if is_cap and not is_equality and label.kind != RULE:
                caps.append({columns[0]: terms.get(CONSTANT, {})})
            else:
                rules.append(
                    self._evened(terms, year.usual_terms) if label.kind in (RULE, CARRIED) else terms
                )
                equal.append(is_equality)
                self.rows.append(label)
        self.row_lower = np.where(equal, 0.0, -math.inf)
        return rules, caps

    def _terms(self, expression: Expression, label: Label) -> Terms2D:
        repn = generate_standard_repn(expression, quadratic=True)
        if repn.nonlinear_expr is not None:
            raise self._not_linear(
                label, "a decision may only be multiplied by a number, or by one market figure"
            )
        terms: Terms2D = defaultdict(dict)
        if repn.constant:
            terms[CONSTANT][CONSTANT] = repn.constant
        factors = [*((variable,) for variable in repn.linear_vars), *repn.quadratic_vars]
        for variables, weight in zip(factors, [*repn.linear_coefs, *repn.quadratic_coefs], strict=True):
            column = symbol = CONSTANT
            for variable in variables:
                column = self._column_of.get(id(variable), column)
                symbol = self._symbol_of.get(id(variable), symbol)
            if (column != CONSTANT) + (symbol != CONSTANT) < len(variables):
                raise self._not_linear(label, _WHY_NOT[column != CONSTANT, symbol != CONSTANT])
            terms[column][symbol] = terms[column].get(symbol, 0.0) + weight
        if label.kind in (RULE, CARRIED) and not all(
            math.isfinite(weight) for entry in terms.values() for weight in entry.values()
        ):
            raise self._fault(label, "It uses a number that is not finite.")
        return terms

    def _check_size(self, name: str, terms: Terms2D) -> None:
        """A state that one ship could take to its bound would cut off plans unseen."""
        state = self.carried[name]
        if any(abs(weight) > state.most / 1000 for entry in terms.values() for weight in entry.values()):
            raise self._fault(Label(CARRIED, detail=name), f"Its state '{name}' {state.too_large}")

    def _not_linear(self, label: Label, why: str) -> Exception:
        if label.kind not in (RULE, CARRIED):
            return ModelError(f"'{label.kind}' is not linear: {why}.")
        return self._fault(label, f"It is not linear: {why}.")

    def _fault(self, label: Label, message: str) -> Exception:
        rule = label.detail[0] if label.kind == RULE else self.carried[label.detail].rule
        return rule_fault(rule, self.shape.year, message)

    def _evened(self, terms: Terms2D, usual: Terms) -> Terms2D:
        """A row in dollars or tonnes, scaled to entries near 1, as the solver's tolerances assume."""
        entries = (
            sum(
                weight * (1.0 if symbol == CONSTANT else self._readers[symbol](usual))
                for symbol, weight in entry.items()
            )
            for column, entry in terms.items()
            if column != CONSTANT
        )
        sizes = [abs(entry) for entry in entries if 0 < abs(entry) < math.inf] or [1.0]
        scale = 2.0 ** -round(math.log2(max(sizes) * min(sizes)) / 2)
        return {column: {s: scale * weight for s, weight in entry.items()} for column, entry in terms.items()}

    def _meter(self, readings: list[Terms2D]) -> csr_array:
        """Gives the readings from the values of the columns."""
        entries = [entry[CONSTANT] for reading in readings for entry in reading.values()]
        columns = np.array([column for reading in readings for column in reading], dtype=np.int32)
        starts = np.cumsum([0, *map(len, readings)])
        return csr_array((entries, columns, starts), shape=(len(readings), len(self.columns)), dtype=float)

    def _lay_out(self, lines: list[Terms2D]) -> None:
        self.entry_line = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        self.entry_column = np.array([column for line in lines for column in line], dtype=np.int32)
        entries = [entry for line in lines for entry in line.values()]
        width = len(self._readers) + 1
        symbols = np.array([symbol % width for entry in entries for symbol in entry], dtype=np.int32)
        weights = np.array([weight for entry in entries for weight in entry.values()], dtype=float)
        starts = np.cumsum([0, *map(len, entries)])
        self._weights = csr_array((weights, symbols, starts), shape=(len(entries), width))


def _subject(label: Label) -> Label:
    """All that decides whether a plan needs this column or row: mostly its cohort alone."""
    is_order = label.kind in ACTIONS and ACTIONS[label.kind].new
    if is_order or label.kind == DELIVERIES or (label.cohort is None and label.kind in CONTRACT_ACTIONS):
        return label
    return Label("", label.cohort)


def _label_of(figure: str) -> Label:
    kind, _, name = figure.partition(":")
    return Label(kind, detail=(name,) if kind == RULE else name) if kind in (RULE, CARRIED) else Label(figure)


template = lru_cache(maxsize=256)(Template)


@dataclass(frozen=True)
class Numbers:
    """One node's model in one market."""

    model: "NodeModel"
    symbols: Floats
    matrix: Floats
    row_lower: Floats
    row_upper: Floats
    upper: Floats
    figure_entries: Floats
    figure_constants: Floats

    def figures(self, values: Floats) -> Floats:
        """The node's figures, from the values of its columns."""
        model = self.model
        products = self.figure_entries * values[model.figure_columns]
        return self.figure_constants + np.bincount(model.figure_rows, products, len(self.figure_constants))

    def gains(self, weights: Floats) -> tuple[Floats, float]:
        """A weighted sum of the figures, as a gain for each column and a constant."""
        model = self.model
        products = self.figure_entries * weights[model.figure_rows]
        gains = np.bincount(model.figure_columns, products, len(model.columns))
        return np.asarray(gains, dtype=float), float(weights @ self.figure_constants)


class NodeModel:
    """A template without the columns and rows that one plan can never use.

    `needed` says of each of the template's `subjects` whether it is kept.
    """

    def __init__(self, source: Template, needed: tuple[bool, ...]) -> None:
        self.template = source
        kept, kept_rows, is_read = (np.array(needed)[places] for places in source.subject_places)
        self.columns = [source.columns[place] for place in np.flatnonzero(kept).tolist()]
        self.rows = [source.rows[place] for place in np.flatnonzero(kept_rows).tolist()]
        self.inherited = int(kept[: source.inherited].sum())
        self.passed = int(kept[source.inherited : source.inherited + source.passed].sum())
        self.integer, self.lower, self._upper = source.integer[kept], source.lower[kept], source.upper[kept]
        self._row_lower, self._kept = source.row_lower[kept_rows], kept
        self._read = np.flatnonzero(is_read).tolist()
        self.readings = [source.readings[place] for place in self._read]
        line, first_figure = source.entry_line, len(source.rows)
        first_cap = first_figure + source.figure_count
        constant = source.entry_column == CONSTANT
        live = np.append(kept, False)[source.entry_column]
        column = np.append(np.cumsum(kept) - 1, 0)[source.entry_column]
        in_rule = np.append(kept_rows, False)[np.minimum(line, first_figure)]
        row = np.append(np.cumsum(kept_rows) - 1, 0)[np.minimum(line, first_figure)].astype(np.int32)
        in_figure = (line >= first_figure) & (line < first_cap)

        self._matrix = np.flatnonzero(in_rule & live)
        self.matrix_rows: Indices = row[self._matrix]
        self.matrix_columns = column[self._matrix]
        self._sides = np.flatnonzero(in_rule & constant)
        self._side_rows = row[self._sides]
        self._figures = np.flatnonzero(in_figure & live)
        self.figure_rows, self.figure_columns = line[self._figures] - first_figure, column[self._figures]
        self._constants = np.flatnonzero(in_figure & constant)
        self._constant_rows = line[self._constants] - first_figure
        self._caps = np.flatnonzero((line >= first_cap) & live)
        self._cap_columns = column[self._caps]

    @property
    def state(self) -> list[Label]:
        """The parts of the inherited state, which are the first columns."""
        return self.columns[: self.inherited]

    @property
    def whole(self) -> list[Label]:
        """The columns that take whole numbers."""
        return [label for label, is_whole in zip(self.columns, self.integer, strict=True) if is_whole]

    @cached_property
    def meter(self) -> csr_array:
        return self.template.meter[self._read][:, self._kept]

    def own_columns(self) -> list[tuple[int, Label]]:
        """The columns that are no part of a state, with their places."""
        first = self.inherited + self.passed
        return list(enumerate(self.columns[first:], first))

    def at(self, terms: Terms) -> Numbers:
        return self.filled(self.template.symbols(terms))

    def filled(self, symbols: Floats) -> Numbers:
        entries = self.template.entries(symbols)
        sides = np.zeros(len(self.rows))
        sides[self._side_rows] = -entries[self._sides]
        upper = self._upper.copy()
        np.minimum.at(upper, self._cap_columns, -entries[self._caps])
        constants = np.zeros(self.template.figure_count)
        constants[self._constant_rows] = entries[self._constants]
        matrix, figures = entries[self._matrix], entries[self._figures]
        return Numbers(self, symbols, matrix, self._row_lower + sides, sides, upper, figures, constants)


node_model = lru_cache(maxsize=256)(NodeModel)
