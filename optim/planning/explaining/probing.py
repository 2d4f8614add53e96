"""Asking the same problem again with another today. Money is in millions, and prices in dollars."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from optim.methods.decomposition.search import Decomposition
from optim.methods.extensive import Extensive, entry_count, fits_in_memory
from optim.methods.method import Method, Outcome, Stopping
from optim.options import Effort, RiskLimits
from optim.planning.choice import Auto, wants_exactness
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem, Proposal
from scenarios.case.dealing import counted, deals_of
from scenarios.core.state import Decision
from scenarios.features.feature import Label

_SOLVED_AT_ONCE = 3_000
"""Matrix entries of an extensive form that is proven in a few hundredths of a second."""
_NOISE = 2e-6


@dataclass(frozen=True)
class Probe:
    """The best `decisions` for today, and what the best plan of its kind earns: from `low` to `high`."""

    decisions: tuple[Decision, ...]
    value: float
    low: float
    high: float

    def count(self, deal: Label) -> int:
        return counted(self.decisions)[deal]

    def shifted(self, gain: float) -> "Probe":
        return Probe(self.decisions, self.value + gain, self.low + gain, self.high + gain)


def _key(decisions: Iterable[Decision]) -> frozenset[tuple[Label, int]]:
    """Decisions compare equal whatever their row, but two offers of one length are two deals."""
    return frozenset(counted(decisions).items())


class Prober:
    """An exact plan's questions are solved in full. Any other's reuse its cuts, as only the root changes.

    Cuts let later ships be fractions, so an estimate is lowered by the `slack` that whole ones cost us.
    Its `high` is proven. Its `low` assumes that they cost it no more than the gap, or any plan fully valued.
    """

    def __init__(
        self,
        formulation: Formulation,
        cuts: Decomposition | None,
        plan: Outcome,
        effort: Effort,
        stop: Stopping,
    ) -> None:
        assert plan.tally
        self.formulation, self.problem, self.plan, self.stop = formulation, formulation.problem, plan, stop
        is_exact = wants_exactness(effort) and fits_in_memory(formulation)
        self.is_proven = is_exact or entry_count(formulation) <= _SOLVED_AT_ONCE
        self.cuts, self.decisions = (
            cuts or Decomposition(formulation),
            deals_of(plan.tally.steps[0].decisions),
        )
        self.slack = self.most_slack = 0.0
        self._outcomes: dict[frozenset[tuple[Label, int]], Outcome] = {_key(self.decisions): plan}
        self.base = Probe(self.decisions, plan.value, plan.least, plan.bound)

    def calibrate(self) -> None:
        if not self.is_proven and (own := self._estimate(self.asking(Proposal(self.decisions)))):
            self.slack = own.value - self.plan.value
            self.most_slack = max(self.slack, self.stop.tolerance(self.plan.value)) + self.plan.half_width
            self.base = replace(self.base, high=max(self.plan.bound, own.high))

    @property
    def noise(self) -> float:
        """Two probes that differ by less are level."""
        return _NOISE if self.is_proven else self.most_slack / 8

    def asking(
        self,
        proposal: Proposal | None = None,
        overrides: Mapping[Label, float] | None = None,
        limits: RiskLimits | None = None,
    ) -> Problem:
        limits = limits or self.problem.limits
        return replace(self.problem, proposal=proposal, overrides=overrides or {}, limits=limits)

    def probe(self, problem: Problem) -> Probe | None:
        """None if it has no plan. Raises TimeoutError at the time limit."""
        self.stop.check_clock()
        if not self.is_proven:
            return self._estimate(problem)
        outcome = self._solve(problem)
        if outcome.tally is None:
            return None
        decisions = deals_of(outcome.tally.steps[0].decisions)
        if not problem.overrides and problem.limits == self.problem.limits:
            self._outcomes.setdefault(_key(decisions), outcome)
        return Probe(decisions, outcome.value, outcome.value, outcome.bound)

    def value(self, decisions: tuple[Decision, ...]) -> Outcome:
        """Of these deals today and no others, with whole ships at every node."""
        if _key(decisions) not in self._outcomes:
            self.stop.check_clock()
            outcome = self._outcomes[_key(decisions)] = self._solve(self.asking(Proposal(decisions)))
            if outcome.tally and not self.is_proven:
                self.most_slack = max(self.most_slack, outcome.bound - outcome.least)
        return self._outcomes[_key(decisions)]

    def sharpened(self, probe: Probe, deal: Label, side: int) -> Probe:
        """A plan on the same side of a deal's count, if it was valued in full and earns more, stands in."""
        for key, outcome in self._outcomes.items():
            is_on_side = (dict(key).get(deal, 0) - self.base.count(deal)) * side > 0
            if outcome.tally and is_on_side and outcome.value > probe.value:
                decisions = deals_of(outcome.tally.steps[0].decisions)
                probe = Probe(decisions, outcome.value, outcome.least, max(probe.high, outcome.value))
        return probe

    def _solve(self, problem: Problem) -> Outcome:
        formulation = self.formulation.with_today(problem)
        if self.is_proven:
            method: Method = Extensive(formulation)
            if entry_count(formulation) > _SOLVED_AT_ONCE:
                self.cuts.restart(formulation)
                method = Auto(formulation, Extensive(formulation), cuts=self.cuts)
            outcome = method.maximise(Goal(), problem.limits, replace(self.stop, gap=0.0, abs_gap=0.0))
        else:
            self.cuts.restart(formulation)
            # A rival need not be proven more closely than the cuts prove the plan.
            stop = replace(self.stop, abs_gap=max(self.stop.abs_gap, 2 * self.most_slack))
            outcome = self.cuts.maximise(Goal(), problem.limits, stop)
        if outcome.timed_out:
            raise TimeoutError
        return outcome

    def _estimate(self, problem: Problem) -> Probe | None:
        self.cuts.restart(self.formulation.with_today(problem))
        found = self.cuts.estimate(problem.limits, self.stop)
        if found is None:
            return None
        step, value, bound = found
        return Probe(
            deals_of(step.decisions), value - self.slack, value - max(self.most_slack, self.slack), bound
        )
