"""From a tree as the user types it to the tree itself."""

import re
from pathlib import Path

from scenarios.case.schema import Case
from scenarios.errors import Fault, InputError
from scenarios.tree import Tree, lattice, status_path
from scenarios.tree_file import read_tree

_FORMS = "Use bins for each year (20,20), flat:N, mean:N, fan:N, or the path of a .csv file."


def build_tree(case: Case, spec: str | Path, status: float | None = None) -> Tree:
    """The tree `spec` as seen from market `status`, which is the case's own unless given."""
    market = case.settings.market
    today = market.status if status is None else status
    text = str(spec)
    plain = re.sub(r"\s", "", text).lower().strip("[]")
    if re.fullmatch(r"\d+(,\d+)*", plain, re.ASCII):
        return lattice(text, market, today, [_size(text, bins) for bins in plain.split(",")])
    if match := re.fullmatch(r"(flat|mean):(\d+)", plain, re.ASCII):
        statuses = [today]
        for _ in range(_size(text, match[2])):
            statuses.append(today if match[1] == "flat" else market.centre(statuses[-1]))
        return status_path(text, market, statuses)
    if match := re.fullmatch(r"fan:(\d+)", plain, re.ASCII):
        from scenarios.fan import fan_tree

        return fan_tree(case, text, _size(text, match[1]), today)
    if plain.endswith(".csv"):
        return read_tree(text, case)
    raise InputError(Fault(f"'{text}' is not a tree.", _FORMS))


def _size(spec: str, digits: str) -> int:
    if int(digits) < 1:
        raise InputError(Fault(f"The tree '{spec}' has a 0 in it.", "Every number must be 1 or more."))
    return int(digits)
