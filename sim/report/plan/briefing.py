"""A plan together with the question that it answers, as frames and JSON fields. Money is in dollars."""

from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from optim.analysis.returns import ExtraCapital, extra_capital, yearly_growth
from optim.analysis.stressing import StressTest
from optim.model.ratings import barred_ships
from optim.options import LINEARISATIONS, Effort
from optim.planning.solve import solve
from optim.processes.interrupt import is_interrupted
from optim.program.problem import Problem
from optim.program.results import Plan
from optim.program.tables import with_whole_numbers
from scenarios.case.ships import ships_named
from scenarios.case.terms import Terms
from scenarios.core.risk import cvar
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import ACTIONS, DEALS
from scenarios.features.instalments import payment_shares
from scenarios.features.retrofits import kin
from scenarios.features.ship_trading import LEAVING
from scenarios.futures.fan_fit import fan_fit
from scenarios.tables.ship_names import ship_labels
from sim.output.formats import records
from sim.report.plan import emissions, explanation_data, what_ifs
from sim.report.shared.wording import sample_fields
from sim.study.replay import Replay

_DECISION_COLUMNS = [
    "action",
    "class",
    "built",
    "count",
    "from_year",
    "price",
    "total",
    "this_year",
    "forced",
    "ships",
    "years",
    "to_class",
]


@dataclass(frozen=True)
class Briefing:
    """`profit_plan` is the most profitable plan under the same limits, to set beside a ROCE plan."""

    problem: Problem
    plan: Plan
    profit_plan: Plan | None = None
    stress: StressTest | None = None
    replay: Replay | None = None

    @property
    def is_valued(self) -> bool:
        return self.plan.npv is not None

    @property
    def has_plan(self) -> bool:
        """A search that was cut short may have decisions that it could not value."""
        return self.is_valued or bool(self.plan.decisions)

    @property
    def dollar_gap(self) -> float | None:
        """None for a ratio, whose gap is not a sum of money."""
        plan = self.plan
        if self.problem.objective != "profit" or plan.bound is None or plan.objective is None:
            return None
        return max(plan.bound - plan.objective + plan.half_width, 0.0)

    @property
    def sunset_share(self) -> float | None:
        """None unless the NPV is positive: a share of a loss means nothing."""
        npv, sunset = self.plan.npv, self.plan.sunset
        return sunset / npv if sunset is not None and npv is not None and npv > 0 else None

    @property
    def extra_capital(self) -> ExtraCapital | None:
        if self.profit_plan is None:
            return None
        return extra_capital(self.plan, self.profit_plan, self.problem.tree.years)

    @cached_property
    def barred_ships(self) -> list[str]:
        """Words on today's ships that the CII will keep from sailing."""
        state, years = self.problem.state, self.problem.tree.years
        return list(
            barred_ships(self.problem.case, state.fleet, range(state.year + 1, state.year + years + 1))
        )

    def decisions(self) -> pd.DataFrame:
        """Today's decisions. `total` and `this_year` are negative if paid out.

        `price` is for one ship, and for a contract it is a year's hire. `repayment` is what the loans that go
        with the ships cost now.
        """
        ordered = sorted(self.plan.decisions, key=lambda each: (DEALS.index(each.action), each.cohort))
        case = self.problem.case
        rows = [
            (
                each.action,
                each.ship_class,
                each.built,
                each.count,
                *self._priced(each),
                list(ships),
                each.years,
                each.to_class,
            )
            for each, ships in ships_named(case, ordered, self.plan.repayments)
        ]
        loans: defaultdict[Cohort, float] = defaultdict(float)
        for loan in records(self.repayments()):
            loans[kin(case, Cohort(loan["class"], loan["built"]))[0]] += loan["total"]
        repaid = [loans.pop(kin(case, d.cohort)[0], 0.0) if d.action in LEAVING else 0.0 for d in ordered]
        return with_whole_numbers(pd.DataFrame(rows, columns=_DECISION_COLUMNS)).assign(repayment=repaid)

    def repayments(self) -> pd.DataFrame:
        """The loans that go with today's sales. `total` is paid now, and `saved` no longer falls due."""
        terms, rows = self._terms, []
        labels = ship_labels(self.problem.case.fleet)
        for each in self.plan.repayments:
            now, *later = (each.count * due.amount for due in terms.dues(each))
            rows.append((labels[each.row or 0], each.ship_class, each.built, each.count, now, sum(later)))
        return pd.DataFrame(rows, columns=["ship", "class", "built", "count", "total", "saved"])

    @property
    def _terms(self) -> Terms:
        return self.problem.terms_today

    def _priced(self, decision: Decision) -> tuple[Any, ...]:
        if decision.action not in ACTIONS:
            dues = self._terms.dues(decision)
            return dues[0].year, abs(dues[0].amount), decision.count * sum(d.amount for d in dues), 0.0, False
        case, year, action = self.problem.case, self.problem.state.year, ACTIONS[decision.action]
        price = self._terms.price(action.name, decision.cohort, decision.to_class)
        total, from_year = -action.sign * decision.count * price, action.first_year(year, decision.cohort)
        this_year = total * payment_shares(case.settings, action)[0]
        return from_year, price, total, this_year, action.is_forced(case, year, decision.cohort)

    def years(self) -> pd.DataFrame:
        """The plan's expected figures for each year, and how bad the cash can get."""
        years, nodes, limits = self.plan.years, self.plan.nodes, self.problem.limits
        if years is None or nodes is None:
            return pd.DataFrame()
        return years.merge(_cash_by_year(nodes, limits.confidence), on="year")

    def figures(self) -> dict[str, Any]:
        """The plan's single figures."""
        plan, problem = self.plan, self.problem
        return {
            "status": plan.status,
            "objective": plan.objective,
            "bound": plan.bound,
            "gap": plan.gap,
            "abs_gap": self.dollar_gap,
            "npv": plan.npv,
            "net_assets": plan.net_assets,
            "value_added": plan.value_added,
            "irr": plan.irr,
            "irr_note": plan.irr_note,
            "roce": plan.roce,
            "yearly_growth": yearly_growth(plan.roce, problem.tree.years),
            "capital": plan.capital,
            "sunset": plan.sunset,
            "sunset_share": self.sunset_share,
            "co2": plan.co2,
            "lowest_balance": plan.lowest_balance,
            "out_of_cash": plan.out_of_cash,
            "out_of_cash_is_exact": plan.out_of_cash_is_exact,
            "seconds": plan.seconds,
            "method": plan.method,
            "timed_out": plan.timed_out,
            "case": problem.case.name,
            "tree": problem.tree.spec,
            "scenarios": problem.tree.scenarios,
            "maximised": problem.objective,
            **asdict(problem.limits),
            **sample_fields(plan),
        }

    def fields(self) -> dict[str, Any]:
        """The object of `--json`."""
        plan = self.plan
        fields = self.figures() | {
            "decisions": records(self.decisions()),
            "repayments": records(self.repayments()),
            "reason": plan.reason,
            "notes": list(plan.notes),
            "rules": [rule.name for rule in self.problem.rules],
        }
        if not self.has_plan:
            return fields | {"proven": plan.status == "infeasible", "best_floors": dict(plan.best_floors)}
        fleet = {} if plan.fleet is None else plan.fleet.to_dict(orient="index")
        fields["years"] = [row | {"fleet": fleet.get(row["year"])} for row in records(self.years())]
        fields["emissions"] = emissions.emission_fields(plan, self.problem.case)
        fields["emission_notes"] = [*self.barred_ships, *emissions.emission_notes(self.problem.case)]
        if extra := self.extra_capital:
            fields["extra_capital"] = asdict(extra)
        if fit := fan_fit(self.problem.case, self.problem.tree.spec):
            fields["fan_fit"] = asdict(fit)
        fields |= explanation_data.fields(plan.explanation, self.problem.case)
        return fields | what_ifs.fields(self.stress, self.replay)

    def sheets(self) -> dict[str, pd.DataFrame]:
        """What a workbook of the plan holds."""
        decisions = self.decisions()
        return {
            "decisions": decisions.assign(ships=decisions.ships.map(", ".join)),
            "summary": pd.DataFrame(self.figures().items(), columns=["figure", "value"]),
            "years": self.years(),
            "fleet": pd.DataFrame() if self.plan.fleet is None else self.plan.fleet.rename_axis("year"),
            "node decisions": pd.DataFrame()
            if self.plan.node_decisions is None
            else self.plan.node_decisions,
            **({"repayments": self.repayments()} if self.plan.repayments else {}),
            **emissions.emission_sheets(self.plan, self.problem.case),
            **explanation_data.sheets(self.plan.explanation, self.problem.case),
            **what_ifs.sheets(self.stress, self.replay),
        }


def brief(problem: Problem, effort: Effort, *, compare: bool = False, explain: bool = False) -> Briefing:
    """Solve. With `compare`, a ROCE plan is followed by the profit plan, within the same time limit."""
    briefing = Briefing(problem, solve(problem, effort, explain=explain))
    time_left = effort.time_limit and effort.time_limit - briefing.plan.seconds
    out_of_time = is_interrupted() or (time_left is not None and time_left <= 0)
    if not compare or problem.objective == "profit" or not briefing.is_valued or out_of_time:
        return briefing
    method = "auto" if effort.method in LINEARISATIONS else effort.method
    profit_effort = replace(effort, method=method, time_limit=time_left)
    return replace(briefing, profit_plan=solve(replace(problem, objective="profit"), profit_effort))


def _cash_by_year(nodes: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """From a plan's nodes: each year's CVaR and its expected balance."""
    return pd.DataFrame(
        {
            "year": year,
            "cvar": cvar(rows.cash_flow, rows.probability, confidence),
            "balance": rows.balance @ rows.probability / rows.probability.sum(),
        }
        for year, rows in nodes.groupby("year")
    )
