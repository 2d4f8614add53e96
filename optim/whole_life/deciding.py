"""One year's decisions, in whole ships, from what training has learnt."""

from optim.errors import InfeasibleError
from optim.planning.operations import require_service
from optim.program.results import Step
from optim.whole_life.training import Lessons
from scenarios.case.terms import Terms
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import State
from scenarios.features.feature import MILLION
from scenarios.features.fleet_caps import overfull_deliveries

_TOLERANCE = 2e-5
"""Of the company's size."""


class Decider:
    """Each answer comes from a fresh solver, and so does not depend on earlier questions."""

    def __init__(self, lessons: Lessons) -> None:
        self._stages, self._tolerance = lessons.stages(), _TOLERANCE * lessons.size()
        self._years = lessons.course.calendar

    def step(self, state: State, terms: Terms | None, *, sails: bool) -> tuple[Step, float]:
        """And the dollars by which it misses a floor this year. If it `sails`, the year is yet to be."""
        self._check(state, self._years.stop + sails)
        stages, depth = self._stages, state.year - self._years[0]
        later = range(state.year + 1, self._years.stop + 1)
        if why := overfull_deliveries(stages.course.case, state.fleet, later):
            raise InfeasibleError(" ".join(why))
        market = stages.grid.economy.at(state.status, state.regime)
        market = market._replace(multipliers=terms.multipliers) if terms else market
        stage, parts = stages.stage(depth, market, sails=sails), stages.parts(state)
        for firm in (True, False) if stages.course.limits.floors else (True,):
            if stage.relax(parts, self._tolerance, firm=firm) is not None and stage.make_whole(
                self._tolerance
            ):
                return stage.piece.stack.steps(stage.values)[0], stage.piece.overstep(stage.values) * MILLION
        if sails:
            require_service(stages.terms(depth, market), state)
        raise InfeasibleError(f"In {state.year} no deals in whole ships keep every limit and rule.")

    def _check(self, state: State, end: int) -> None:
        if not isinstance(state, State):
            remedy = "Make one as in dataclasses.replace(policy.today, year=2030, status=0.2)."
            raise InputError(Fault(f"{state!r} is not a state.", remedy))
        years = self._years
        if not years[0] <= state.year < end:
            message = f"The policy decides from {years[0]} to {years[-1]}, and not in {state.year}."
            raise InputError(Fault(message, "Train it for more years, or on a case with another start_year."))
        if not 0 <= state.status <= 1:
            raise InputError(Fault(f"The status is {state.status:g}.", "Give one from 0 to 1."))
        known = {label.cohort for label in self._stages.formulation.models[state.year - years[0]].state}
        for ship_class, built in (c for c, ships in state.fleet.items() if ships and c not in known):
            message = f"The policy knows no way to own a {ship_class} of {built} in {state.year}."
            raise InputError(Fault(message, "If there is one, add it to the case's fleet, and train again."))
