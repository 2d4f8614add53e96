"""From a tree as the user types it to the tree itself."""

import re
from itertools import pairwise
from pathlib import Path

from scenarios.case.schema import Case
from scenarios.case.terms import economy_of
from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import TABLE_SUFFIXES
from scenarios.core.limits import MAX_BINS, MAX_BRANCHES, MAX_TREE_YEARS
from scenarios.core.state import State
from scenarios.futures.fan import factor_market, fan_sizes, fan_tree
from scenarios.futures.tree_file import read_tree
from scenarios.markets.tree import Tree, lattice, market_path
from scenarios.tables.spelling import quoted

_FORMS = "Use bins for each year (20,20), long:YEARSxBINS, flat:N, mean:N, fan:N, or the path of a .csv file."
_LONG = re.compile(r"long:(\d+) ?[x×] ?(\d+)", re.ASCII)
_BINS = re.compile(r"\d+(,\d+)*", re.ASCII)
_PATH = re.compile(r"(flat|mean):(\d+)", re.ASCII)


def is_file_tree(spec: str | Path) -> bool:
    """Whether the tree is read from a file or a sheet, and so is the same from every market status."""
    text = str(spec).strip().lower()
    return text == "tree" or text.endswith(TABLE_SUFFIXES)


def build_tree(case: Case, spec: str | Path, status: float | None = None, regime: str | None = None) -> Tree:
    """The tree `spec` as seen from market `status` and `regime`, which are the case's own unless given."""
    economy = economy_of(case)
    today = economy.market.status if status is None else status
    text = str(spec)
    if is_file_tree(text):
        return read_tree(text.strip(), case).under(economy.regime(regime))
    if (sizes := fan_sizes(text)) is not None:
        return fan_tree(case, text, sizes, factor_market(case).at(today, {})).under(economy.regime(regime))
    plain = _plain(text)
    if match := _LONG.fullmatch(plain):
        plain = ",".join([match[2]] * _size(text, match[1], MAX_TREE_YEARS, "years"))
    if _BINS.fullmatch(plain):
        bins = _bins(text, plain.split(","), len(economy.regimes) or 1)
        return lattice(text, economy, economy.at(today, regime), bins)
    if match := _PATH.fullmatch(plain):
        years = _size(text, match[2], MAX_TREE_YEARS, "years")
        later = [today] * years if match[1] == "flat" else economy.market.drift(today, years)
        return market_path(text, [economy.at(each, regime) for each in (today, *later)])
    raise InputError(Fault(f"{quoted(text)} is not a tree.", _FORMS))


def tree_from(case: Case, spec: str | Path, state: State) -> Tree:
    """The tree `spec` as seen from `state`. A fan, `flat` and `mean` go on from its factors, if any."""
    text = str(spec)
    match = _PATH.fullmatch(_plain(text))
    if not state.factors or is_file_tree(text) or not (match or fan_sizes(text)):
        return build_tree(case, spec, state.status, state.regime)
    market, elapsed = factor_market(case), state.year - case.settings.start_year
    now = market.at(state.status, state.factors)
    if match:
        years = _size(text, match[2], MAX_TREE_YEARS, "years")
        later = [now] * years if match[1] == "flat" else market.mean_path(now, elapsed, years)
        tree = market_path(text, [now, *later])
    else:
        tree = fan_tree(case, text, fan_sizes(text) or (), now, elapsed)
    return tree.under(economy_of(case).regime(state.regime))


def is_lattice(spec: str) -> bool:
    return bool(_BINS.fullmatch(_plain(spec)) or _LONG.fullmatch(_plain(spec)))


def spec_over(spec: str, years: int) -> str | None:
    """The same kind of tree over other years; new ones have the last one's bins. None for a file or a fan."""
    plain = _plain(spec)
    if match := _LONG.fullmatch(plain):
        return f"long:{years}x{match[2]}"
    if match := _PATH.fullmatch(plain):
        return f"{match[1]}:{years}"
    bins = plain.split(",")
    return ",".join((bins + bins[-1:] * years)[:years]) if _BINS.fullmatch(plain) else None


def _plain(spec: str) -> str:
    return re.sub(r" ?([,:]) ?", r"\1", " ".join(spec.lower().split()).strip("[] "))


def _bins(spec: str, parts: list[str], regimes: int) -> list[int]:
    _size(spec, str(len(parts)), MAX_TREE_YEARS, "years")
    bins = [_size(spec, digits, MAX_BINS, "bins in a year") for digits in parts]
    branches = sum(a * b for a, b in pairwise([1, *(regimes * count for count in bins)]))
    _size(spec, str(branches), MAX_BRANCHES, "branches between bins")
    return bins


def _size(spec: str, digits: str, limit: int, noun: str) -> int:
    if float(digits) < 1:
        raise InputError(Fault(f"The tree {quoted(spec)} has a 0 in it.", "Every number must be 1 or more."))
    if float(digits) > limit:
        message = f"The tree {quoted(spec)} is over the limit of {limit:,} {noun}."
        raise InputError(Fault(message, "Use a smaller one: 20 or 30 bins for a few years are plenty."))
    return int(float(digits))
