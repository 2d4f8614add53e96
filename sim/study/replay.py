"""A plan's policy on one market path: today's decisions, and then the same question anew each year."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path

from optim.errors import InfeasibleError, SolverError
from optim.options import Effort, FloorKind, Options
from optim.processes.interrupt import is_interrupted
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.case.terms import economy_of
from scenarios.core.errors import Fault, InputError
from scenarios.core.limits import MAX_YEARS
from scenarios.core.risk import is_below
from scenarios.futures.market_path import read_market_path
from scenarios.futures.specs import is_file_tree
from scenarios.markets.process import MarketState
from sim.policies.outlooks import Fixed, Rolling
from sim.policies.planner import Planner, Strategy
from sim.study.design import check_rules
from sim.study.frames import FLOORED
from sim.world.draws import replayed_path
from sim.world.history import ClosedYear, History
from sim.world.policy import Choice, PolicyError
from sim.world.simulation import simulate_path


@dataclass(frozen=True)
class ReplayDesign:
    """A path that has been read and checked, and the policy that will meet it."""

    name: str
    problem: Problem
    strategy: Strategy
    path: tuple[MarketState, ...]


@dataclass(frozen=True)
class Replay:
    """The `years` that closed. One that stopped early has no `history`, and a `reason`."""

    design: ReplayDesign
    years: tuple[ClosedYear, ...]
    history: History | None
    reason: str = ""

    def floors_missed(self, year: ClosedYear) -> dict[FloorKind, float]:
        """By how many dollars. A CVaR is over many futures, so one path can neither keep nor miss it."""
        floors = self.design.problem.limits.floors
        reached = {kind: getattr(year.state, FLOORED[kind]) for kind in floors if kind in FLOORED}
        return {kind: floors[kind] - cash for kind, cash in reached.items() if is_below(cash, floors[kind])}


def design_replay(problem: Problem, effort: Effort, file: str | Path) -> ReplayDesign:
    """Raises InputError for what cannot be replayed, so that no one waits for a plan first."""
    case, tree = problem.case, problem.tree
    rows = read_market_path(file, case)
    if len(rows) > MAX_YEARS:
        raise InputError(Fault(f"The path has {len(rows)} years.", f"Give {MAX_YEARS} at most.", str(file)))
    if not case.settings.market.effects and not case.settings.regimes:
        message = f"The case '{case.name}' has no market effects and no regimes, so a path moves nothing."
        raise InputError(Fault(message, "Say what the status does to prices, under [market.effects]."))
    planned, lived = tree.nodes[0].multipliers, economy_of(case).today.multipliers
    for name in sorted({*planned, *lived}):
        if not math.isclose(planned.get(name, 1.0), lived.get(name, 1.0)):
            message = (
                f"The tree has {name} at {planned.get(name, 1.0):g} today, and the case's market at "
                f"{lived.get(name, 1.0):g}, so a replay would not start from this plan's prices."
            )
            raise InputError(Fault(message, "Make the tree's root agree, or use a tree such as 10,10."))
    check_rules(problem.rules, case, len(rows), "aggregate")
    options = Options(objective=problem.objective, **asdict(problem.limits), **asdict(effort))
    outlook = Fixed(tree) if is_file_tree(tree.spec) else Rolling(tree.spec)
    path = replayed_path(case, [row.status for row in rows], [row.regime for row in rows])
    return ReplayDesign(Path(file).name, problem, Strategy(outlook, options, problem.rules), tuple(path))


def replay_plan(design: ReplayDesign, plan: Plan) -> Replay:
    """`plan` is the answer to the design's problem."""
    problem, closed = design.problem, list[ClosedYear]()

    def keep(year: ClosedYear) -> None:
        if closed and is_interrupted():  # That year was decided in haste.
            raise InterruptedError
        closed.append(year)

    deals = plan.decisions + plan.repayments
    today = Choice(deals, plan.gap, timed_out=plan.timed_out, carried=plan.carried)
    policy = Planner(design.strategy, solved={problem.state.year: (today, ())})
    try:
        history = simulate_path(problem.case, policy, design.path, rules=problem.rules, on_close=keep)
    except (InfeasibleError, PolicyError, SolverError, InterruptedError) as error:
        return Replay(design, tuple(closed), None, "It was interrupted." if is_interrupted() else str(error))
    return Replay(design, tuple(closed), history)
