"""Deploy a fleet by one of three methods, and check the schedule before anyone sees it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from optim.deployment.auto import solve_auto
from optim.deployment.checker import check_schedule
from optim.deployment.choices import list_choices
from optim.deployment.clock import Clock
from optim.deployment.conflicts import crowded_trades, smallest_conflict, unreachable_stops
from optim.deployment.incumbent import Incumbent
from optim.deployment.linearised import solve_linearised
from optim.deployment.network import Network, build_network
from optim.deployment.paths import PathRules, parse_rules
from optim.deployment.schedule import Schedule
from optim.deployment.stops import Stops, list_stops
from optim.errors import InfeasibleError, SolverError
from optim.processes.interrupt import is_interrupted
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.deployment.load import load_instance
from scenarios.deployment.schema import Instance

DeploymentMethod = Literal["auto", "arc", "path"]
DEFAULT_SPEED_POINTS = 3
MOST_SPEED_POINTS = 50


def deploy(
    instance: Instance | str | Path,
    *,
    method: DeploymentMethod = "auto",
    gap: float = 1e-4,
    time_limit: float | None = 60.0,
    node_limit: int | None = None,
    speed_points: int | None = None,
    path_rules: PathRules | str | None = None,
    pricing: bool = True,
) -> Schedule:
    """The best schedule found within the limits, with a bound on what any schedule can earn.

    `node_limit` ends `auto` after so many nodes beyond its first dive. With it and no `time_limit`, the
    result does not depend on the load. `speed_points` is for `arc` and `path`, and `path_rules` for
    `path`. Without `pricing`, HiGHS solves their model written out in full, which suits only small
    instances. Raises InfeasibleError, naming the voyages and dockings in conflict, if there is no schedule.
    """
    clock = Clock(time_limit)
    _check_options(method, gap, time_limit, node_limit, speed_points, path_rules, pricing)
    given = parse_rules(path_rules) if isinstance(path_rules, str) else path_rules
    rules = (given or PathRules()) if method == "path" else None
    stops = list_stops(load_instance(instance))
    network = _network_without_plain_conflicts(stops)
    model, notices = None, list[str]()
    if method == "auto":
        found = solve_auto(network, gap, clock, node_limit)
    else:
        found = Incumbent.empty(list_choices(network), gap, clock)
        model, notices = solve_linearised(
            network, found, speed_points or DEFAULT_SPEED_POINTS, rules, pricing
        )
    if found.schedule is None:
        if found.is_settled:
            raise InfeasibleError(smallest_conflict(stops, clock))
        when = "before the interrupt" if is_interrupted() else "within the time limit"
        raise InfeasibleError(f"None was found {when}, though one may exist. Allow more time.", proven=False)
    schedule = replace(
        found.schedule,
        bound=found.proven,
        status="optimal" if found.is_settled else "feasible",
        method=method,
        nodes=found.nodes,
        timed_out=found.timed_out and not is_interrupted(),
        interrupted=is_interrupted(),
        model=model,
        notices=tuple(notices),
    )
    if faults := check_schedule(schedule):
        raise SolverError(f"Its schedule did not pass the checker. {' '.join(faults[:5])}")
    return replace(schedule, seconds=clock.elapsed())


def _check_options(
    method: str,
    gap: float,
    time_limit: float | None,
    node_limit: int | None,
    speed_points: int | None,
    path_rules: object,
    pricing: bool,
) -> None:
    faults = []
    if method not in get_args(DeploymentMethod):
        faults.append(Fault(f"There is no method '{method}'.", suggest(method, get_args(DeploymentMethod))))
    if not 0 <= gap < math.inf:
        faults.append(Fault(f"The gap is {gap:g}.", "Give a number that is 0 or more."))
    if time_limit is not None and not time_limit > 0:
        faults.append(Fault(f"The time limit is {time_limit:g}.", "Give more than 0 seconds."))
    if node_limit is not None and (node_limit < 0 or method != "auto"):
        faults.append(Fault("A node limit is 0 or more, and only the method auto takes one."))
    if speed_points is not None and method == "auto":
        faults.append(
            Fault("The method auto uses the true fuel curve, not speed points.", "Choose arc or path.")
        )
    elif speed_points is not None and not 1 <= speed_points <= MOST_SPEED_POINTS:
        faults.append(Fault(f"There are {speed_points} speed points.", f"Give 1 to {MOST_SPEED_POINTS}."))
    if path_rules is not None and method != "path":
        faults.append(Fault("Only the method path takes path rules.", "Choose that method."))
    if not pricing and method == "auto":
        faults.append(Fault("The method auto cannot do without pricing.", "Choose arc or path."))
    if faults:
        raise InputError(*faults)


def _network_without_plain_conflicts(stops: Stops) -> Network:
    if conflicts := list(crowded_trades(stops)):
        raise InfeasibleError("\n".join(conflicts))
    network = build_network(stops)
    if conflicts := unreachable_stops(network):
        raise InfeasibleError("\n".join(conflicts))
    return network
