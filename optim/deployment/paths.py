"""Every route that a ship could sail at its fastest, less those that the path-reduction rules drop."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from optim.deployment.clock import Clock
from optim.deployment.network import Network
from optim.deployment.stops import TIME_SLACK
from scenarios.core.errors import Fault, InputError, suggest

MOST_PATHS = 300_000
"""Beyond this, the whole model takes gigabytes."""


@dataclass(frozen=True)
class PathRules:
    """A path is dropped if it passes one of these limits. Waiting is measured at the fastest speed."""

    ballast_share: float = 1.0
    ballast_miles: float = math.inf
    """In one leg."""
    waiting_days: float = math.inf
    """At a stretch."""


PAPER_RULES = {
    "A": PathRules(0.45, 10_500, 20),
    "B": PathRules(0.35, 10_500, 20),
    "C": PathRules(0.40, 10_500, 10),
    "D": PathRules(0.30, 10_000, 10),
}


class Path(NamedTuple):
    arcs: tuple[int, ...]
    starts: tuple[float, ...]
    """The earliest start of each arc's tail."""


def parse_rules(text: str) -> PathRules:
    """A letter of Borander et al., or the three limits, such as 0.4,10500,10."""
    if "," not in text:
        if text.strip().upper() not in PAPER_RULES:
            remedy = f"{suggest(text, PAPER_RULES)} Or give three limits, such as 0.4,10500,10."
            raise InputError(Fault(f"There are no path rules '{text}'.", remedy))
        return PAPER_RULES[text.strip().upper()]
    try:
        share, miles, days = map(float, text.split(","))
        if 0 <= share <= 1 and miles >= 0 and days >= 0:
            return PathRules(share, miles, days)
    except ValueError:
        pass
    remedy = "Give a ballast share from 0 to 1, miles and days, such as 0.4,10500,10."
    raise InputError(Fault(f"'{text}' is not three path limits.", remedy))


def list_paths(network: Network, rules: PathRules, clock: Clock) -> list[Path]:
    paths = list(islice(generate_paths(network, rules, clock), MOST_PATHS + 1))
    if len(paths) > MOST_PATHS:
        remedy = "Use --method auto, or drop some with --path-rules."
        raise InputError(Fault(f"The ships have more than {MOST_PATHS:,} paths.", remedy))
    return paths


def routes_of(network: Network, paths: list[Path]) -> list[tuple[int, ...]]:
    """Each path's stops, without its end."""
    tail_stop = network.tail_stop.tolist()
    return [tuple(tail_stop[arc] for arc in path.arcs) for path in paths]


def generate_paths(network: Network, rules: PathRules, clock: Clock) -> Iterator[Path]:
    """The rules spare a ship's way to a docking, and its wait there, as it has no choice but to go."""
    stops, passages = network.stops.all, network.passages
    kinds = [stops[index].kind for index in network.node_stop]
    earliest, latest, node_stop = (
        network.earliest.tolist(),
        network.latest.tolist(),
        network.node_stop.tolist(),
    )
    arcs_from = defaultdict(list)
    columns = (network.tail, network.head, passages.shortest, passages.laden_miles, passages.ballast_miles)
    for arc, (tail, head, days, laden, ballast) in enumerate(
        zip(*(c.tolist() for c in columns), strict=True)
    ):
        is_ruled = kinds[head] == "voyage"
        if not is_ruled or ballast <= rules.ballast_miles:
            longest_wait = rules.waiting_days if is_ruled else math.inf
            arcs_from[tail].append((arc, head, days, laden, ballast * is_ruled, longest_wait))

    def extend(
        path: Path, made: tuple[int, ...], node: int, day: float, laden: float, ballast: float
    ) -> Iterator[Path]:
        clock.check()
        if kinds[node] == "end" and ballast <= rules.ballast_share * (laden + ballast):
            yield path
        for arc, head, days, laden_miles, ballast_miles, longest_wait in arcs_from[node]:
            arrival = day + days
            if (
                earliest[head] - longest_wait <= arrival <= latest[head] + TIME_SLACK
                and node_stop[head] not in made
            ):
                longer = Path((*path.arcs, arc), (*path.starts, day))
                start = min(max(arrival, earliest[head]), latest[head])
                yield from extend(
                    longer,
                    (*made, node_stop[head]),
                    head,
                    start,
                    laden + laden_miles,
                    ballast + ballast_miles,
                )

    for node, kind in enumerate(kinds):
        if kind == "start":
            yield from extend(Path((), ()), (), node, earliest[node], 0.0, 0.0)
