"""What `plan --stress` and `plan --market-path` add to a plan."""

from dataclasses import replace

from optim.analysis.solving import SolveQueue
from optim.analysis.stressing import stress_plan
from optim.options import Effort
from sim.cli.shared.shell import tell
from sim.cli.shared.solving import progress_line
from sim.output.terminal import working
from sim.report.plan.briefing import Briefing
from sim.study.replay import ReplayDesign, replay_plan


def with_what_ifs(
    briefing: Briefing, effort: Effort, *, stress: bool, jobs: int | None, replay: ReplayDesign | None
) -> Briefing:
    if replay and briefing.has_plan:
        with working(f"Replaying {replay.name}. Ctrl-C stops."):
            briefing = replace(briefing, replay=replay_plan(replay, briefing.plan))
    if stress and briefing.is_valued:
        with progress_line() as progress:
            tested = stress_plan(briefing.problem, briefing.plan, SolveQueue(effort, jobs, progress))
        return replace(briefing, stress=tested)
    if stress and briefing.has_plan:
        tell("There is no stress test, as the search ended before the plan was valued.")
    return briefing


def print_what_ifs(briefing: Briefing) -> None:
    """These reports bring in Plotly, which a plain plan does without."""
    if briefing.stress:
        from sim.report.plan.stress import print_stress

        print_stress(briefing.stress)
    if briefing.replay:
        from sim.report.plan.replay import print_replay

        print_replay(briefing.replay)
