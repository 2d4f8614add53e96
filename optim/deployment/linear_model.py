"""What the arc and path models of Borander et al. have in common: speed weights, service and profit."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from optim.deployment.clock import Clock
from optim.deployment.network import Network
from optim.deployment.schedule import ModelResult
from optim.deployment.speed_points import speed_points
from optim.deployment.speeds import mile_rates
from optim.deployment.stops import Itinerary
from optim.solver.highs import Floats, Program, Solver
from optim.solver.standard_form import compile_model
from scenarios.core.scope import Scope

_DOLLARS = 1e5
"""The unit of money inside the models."""
_START_GAP, _START_SHARE = 0.05, 0.3
_OPTIONS: dict[str, Any] = {"mip_heuristic_run_feasibility_jump": False, "mip_lp_solver": "ipm"}
"""On a large model that heuristic overruns the clock by seconds, and simplex is slow at the root."""
_MOST_TO_PRESOLVE = 2_000
"""Beyond this many paths, presolve takes long, removes little, and can run past the time limit."""

Expression = Any


class Link(NamedTuple):
    """One ship sailing in ballast from one stop to the next."""

    ship: int
    tail: int
    head: int


class LinearModel:
    """A Pyomo model over a network with one pool for each ship. A formulation adds routing and time to it.

    A ship makes a stop, or sails a link, as far as the weights of that leg's speed points add up to one.
    """

    def __init__(
        self, network: Network, links: list[Link], points: int, clock: Clock, paths: int | None = None
    ) -> None:
        self.stops, self.links, self.clock, self.paths = network.stops, links, clock, paths
        self.points = [speed_points(self.stops.instance, pool[0], points) for pool in network.pools]
        self._rates = [mile_rates(self.stops.instance, pool[0]) for pool in network.pools]
        self._port_fuel_cost = network.port_fuel_cost.tolist()
        self.links_from: dict[tuple[int, int], list[Link]] = defaultdict(list)
        for link in links:
            self.links_from[link.ship, link.tail].append(link)
        self.model = model = pyo.ConcreteModel()
        model.rules = pyo.ConstraintList()
        model.laden, model.ballast = pyo.VarList(bounds=(0, 1)), pyo.VarList(bounds=(0, 1))
        model.spot = pyo.Var(self.stops.with_spot_ship, domain=pyo.Binary)
        stops = self.stops
        self._laden = {
            (ship, stop): self._weights(model.laden, ship, stops.all[stop].miles, stops.all[stop].scope)
            for ship, stop in self.links_from
        }
        self._ballast = {link: self._weights(model.ballast, link.ship, *self._leg(link)) for link in links}
        self._weigh_laden_legs()
        self._serve_stops()
        self._choose_yards()
        model.profit = pyo.Objective(expr=self._profit() / _DOLLARS, sense=pyo.maximize)

    def require(self, rule: Expression) -> None:
        self.clock.check()
        self.model.rules.add(rule)

    def sails(self, link: Link) -> Expression:
        return pyo.quicksum(weight for weight, _, _ in self._ballast[link])

    def makes(self, ship: int, stop: int) -> Expression:
        return pyo.quicksum(weight for weight, _, _ in self._laden.get((ship, stop), ()))

    def served(self, stop: int) -> Expression:
        own = pyo.quicksum(self.makes(ship, stop) for ship in range(len(self.points)))
        return own + self.model.spot[stop] if stop in self.model.spot else own

    def days(self, link: Link) -> Expression:
        """From the start of the link's tail until the ship can start its head."""
        fixed = self.stops.all[link.tail].fixed_days
        laden = pyo.quicksum((fixed + days) * weight for weight, days, _ in self._laden[link.ship, link.tail])
        return laden + pyo.quicksum(days * weight for weight, days, _ in self._ballast[link])

    def latest_end(self, link: Link) -> float:
        """The paper's big M leaves out the stop's own days, and so cuts off plans that can be sailed."""
        stop = self.stops.all[link.tail]
        return stop.latest + stop.fixed_days + stop.miles * float(self.points[link.ship].days.max())

    def tight_links(self) -> list[Link]:
        """Those that cannot always be sailed at the slowest speed. The others need no rule on time."""
        return [
            link
            for link in self.links
            if self.latest_end(link) + max(days for _, days, _ in self._ballast[link])
            > self.stops.all[link.head].earliest
        ]

    def solve(self, gap: float, clock: Clock) -> tuple[Itinerary | None, ModelResult]:
        """HiGHS starts from the variables that have a value, if it can complete them to a plan."""
        # Path rules may leave nobody to make a required stop, which then has no row.
        if not self.links or any(isinstance(self.served(index), int) for index in self.stops.required):
            return None, ModelResult(None, None, paths=self.paths)
        with PauseGC():
            program, variables = compile_model(self.model)
        start = _complete(program, np.array([variable.value for variable in variables], dtype=float), clock)
        clock.check()
        presolve = "off" if (self.paths or 0) > _MOST_TO_PRESOLVE else "choose"
        solver = Solver(program, options=_OPTIONS | {"presolve": presolve})
        result = solver.solve_mip(gap, time_limit=clock.left(), start=start)
        bound = result.bound * _DOLLARS if math.isfinite(result.bound) else None
        if result.values is None:
            return None, ModelResult(None, bound, result.status == "stopped", self.paths)
        for variable, value in zip(variables, result.values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        successors = {link.tail: link.head for link in self.links if pyo.value(self.sails(link)) > 0.5}
        spot = [stop for stop, hired in self.model.spot.items() if hired.value > 0.5]
        outcome = ModelResult(result.objective * _DOLLARS, bound, result.status == "stopped", self.paths)
        return self.stops.follow(successors, spot), outcome

    def relaxed_profit(self) -> float | None:
        """The optimum without whole numbers. The lower it is, the stronger the formulation."""
        program, _ = compile_model(self.model)
        optimum = Solver(program, relax=True, options={"solver": "ipm"}).solve_lp()
        return None if optimum is None else optimum * _DOLLARS

    def _leg(self, link: Link) -> tuple[float, Scope]:
        return self.stops.ballast_miles(link.tail, link.head), self.stops.ballast_scope(link.tail, link.head)

    def _weights(
        self, variables: pyo.VarList, ship: int, miles: float, scope: Scope
    ) -> list[tuple[pyo.Var, float, float]]:
        """Each speed point's weight, with the leg's days and its cost if full. No miles need no speed."""
        self.clock.check()
        points = self.points[ship]
        mile_cost = self._rates[ship][scope] * points.cost
        figures = zip((miles * points.days).tolist(), (miles * mile_cost).tolist(), strict=True)
        return [(variables.add(), days, cost) for days, cost in (figures if miles else [(0.0, 0.0)])]

    def _weigh_laden_legs(self) -> None:
        """A ship makes a stop if it sails on from it."""
        for (ship, stop), links in self.links_from.items():
            self.require(self.makes(ship, stop) == pyo.quicksum(self.sails(link) for link in links))

    def _serve_stops(self) -> None:
        """A required stop is served once, and any other at most once."""
        for index, stop in enumerate(self.stops.all):
            served = self.served(index)
            if not isinstance(served, int):
                self.require(served == 1 if stop.required else served <= 1)

    def _choose_yards(self) -> None:
        """A ship with a choice of yards docks at one of them."""
        for ship in self.stops.instance.ships:
            if len(dockings := self.stops.dockings_of(ship)) > 1:
                docked = pyo.quicksum(self.served(docking) for docking in dockings)
                if not isinstance(docked, int):
                    self.require(docked == 1)

    def _profit(self) -> Expression:
        stops, fuel_ratio = self.stops.all, self.stops.instance.prices.fuel_ratio
        own = pyo.quicksum(
            (stops[stop].gain - self._port_fuel_cost[ship][stop] - fuel_ratio(stops[stop].load_share) * cost)
            * weight
            for (ship, stop), legs in self._laden.items()
            for weight, _, cost in legs
        )
        ballast = pyo.quicksum(
            fuel_ratio(0.0) * cost * weight for legs in self._ballast.values() for weight, _, cost in legs
        )
        spot = pyo.quicksum(
            (stops[i].gain - stops[i].spot_cost) * hired for i, hired in self.model.spot.items()
        )
        return own - ballast + spot


def list_links(network: Network, arcs: Any = slice(None)) -> list[Link]:
    """The links of these arcs. One that can be sailed both before and after a docking is listed once."""
    ends = (network.node_pool[network.tail], network.tail_stop, network.head_stop)
    return [Link(*row) for row in np.unique(np.column_stack(ends)[arcs], axis=0).tolist()]


def _complete(program: Program, known: Floats, clock: Clock) -> Floats | None:
    """A plan with the values that are not NaN. HiGHS would do this too, but outside its time limit."""
    lower, upper = (np.where(np.isnan(known), bound, known) for bound in (program.lower, program.upper))
    solver = Solver(replace(program, lower=lower, upper=upper), options=_OPTIONS)
    return solver.solve_mip(_START_GAP, time_limit=clock.left() * _START_SHARE).values
