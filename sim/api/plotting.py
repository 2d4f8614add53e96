"""One call that draws any result, for notebooks."""

from collections.abc import Callable
from functools import partial, singledispatch

import plotly.graph_objects as go

from optim.analysis.curves import Frontier
from optim.analysis.evaluation import Evaluation
from optim.analysis.sweeps import Sweep
from optim.deployment.schedule import Schedule
from optim.program.results import Plan
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.features.feature import THOUSAND
from scenarios.history.fit import MarketFit
from scenarios.markets.tree import Tree
from sim.output.formats import MILLION
from sim.report.evaluation.page import evaluation_chart, stability_chart
from sim.report.fit.page import fit_figure
from sim.report.frontier.page import frontier_chart
from sim.report.plan import charts as plan_charts
from sim.report.plan import emissions as plan_emissions
from sim.report.schedule.page import gantt_figure, starts_figure
from sim.report.shared import emissions
from sim.report.study import charts as study_charts
from sim.report.study import emissions as study_emissions
from sim.report.sweep.page import sweep_chart
from sim.report.tree.page import tree_chart
from sim.report.tree.tables import quantities
from sim.study.result import StudyResult
from sim.study.summary import summarise
from sim.study.verdict import overall_verdict

Result = Plan | Tree | StudyResult | Frontier | Evaluation | Sweep | Schedule | MarketFit
Views = dict[str, Callable[[], go.Figure]]


def plot(result: Result, view: str | None = None) -> go.Figure:
    """A plotly figure of a result. `view` names one of its charts; the first is the default.

    A plan has `fleet`, `cash` and `co2`; a study `ranking`, `time`, `differences`, `capacity`, `cash`,
    `balance`, `mix` and `co2`; a tree `status` and each multiplier; a sweep each key; an evaluation `value`
    and `stability`; a schedule `ships` and `trades`. Under emission rules, a plan and a study's leading
    policy have `compliance`, `fuels` and `cii` too.
    """
    views = _views(result)
    if view is not None and view not in views:
        raise InputError(Fault(f"This {type(result).__name__} has no view '{view}'.", suggest(view, views)))
    return views[view or next(iter(views))]()


@singledispatch
def _views(result: object) -> Views:
    kinds = "a plan, tree, study, frontier, evaluation, sweep, schedule or market fit"
    raise TypeError(f"plot draws {kinds}, not a {type(result).__name__}.")


@_views.register
def _plan_views(plan: Plan) -> Views:
    if plan.fleet is None or plan.nodes is None:
        raise InputError(Fault(f"There is no plan to draw. {plan.reason}"))
    views: Views = {
        "fleet": partial(plan_charts.fleet_chart, plan.fleet),
        "cash": partial(plan_charts.cash_chart, plan.nodes),
        "co2": lambda: emissions.co2_chart(plan_emissions.co2(plan)),
    }
    if len((costs := plan_emissions.costs(plan)).columns):
        views["compliance"] = partial(emissions.cost_chart, costs)
    if (energy := plan_emissions.energy(plan)).any(axis=None):
        views["fuels"] = partial(emissions.fuel_chart, energy)
    if "cii" in plan_emissions.frames(plan):
        views["cii"] = lambda: emissions.cii_chart(plan_emissions.ratings(plan))
    return views


@_views.register
def _tree_views(tree: Tree) -> Views:
    return {quantity: partial(tree_chart, tree, quantity) for quantity in quantities(tree)}


@_views.register
def _study_views(result: StudyResult) -> Views:
    summaries = summarise(result)
    if all(summary.values.empty for summary in summaries):
        raise InputError(Fault(overall_verdict(summaries), "Look at the result's failures."))
    if len(summaries) > 1:
        return {"variants": partial(study_charts.variants_chart, summaries)}
    (summary,) = summaries
    views: Views = {"ranking": partial(study_charts.ranking_chart, summary)}
    if study_charts.timed(summary):
        views["time"] = partial(study_charts.effort_chart, summary)
    if not summary.lived:
        return views
    if study_emissions.has_emissions(summary):
        policy = [*study_charts.featured(summary), *summary.lived][0]
        years, rated = (
            study_emissions.mean_years(summary, policy),
            study_emissions.ratings(summary, policy, summary.values.index[0]),
        )
        views["compliance"] = partial(emissions.cost_chart, study_emissions.costs(years))
        views["fuels"] = partial(emissions.fuel_chart, study_emissions.energy(years))
        views |= {"cii": partial(emissions.cii_chart, rated)} if len(rated) else {}
    return views | {
        "co2": partial(study_charts.band_chart, summary, "co2", "CO2, 1,000 t", THOUSAND),
        "differences": partial(study_charts.differences_chart, summary),
        "capacity": partial(study_charts.band_chart, summary, "capacity", "Capacity owned"),
        "cash": partial(study_charts.band_chart, summary, "cash_flow", "Cash flow, $M", MILLION),
        "balance": partial(study_charts.band_chart, summary, "balance", "Cash balance, $M", MILLION),
        "mix": partial(study_charts.mix_chart, summary),
    }


@_views.register
def _frontier_views(frontier: Frontier) -> Views:
    return {"frontier": partial(frontier_chart, frontier)}


@_views.register
def _evaluation_views(evaluation: Evaluation) -> Views:
    stability = {"stability": partial(stability_chart, evaluation)} if evaluation.trials else {}
    return {"value": partial(evaluation_chart, evaluation), **stability}


@_views.register
def _sweep_views(sweep: Sweep) -> Views:
    return {key: partial(sweep_chart, sweep, key) for key in sweep.variants}


@_views.register
def _schedule_views(schedule: Schedule) -> Views:
    return {"ships": partial(gantt_figure, schedule), "trades": partial(starts_figure, schedule)}


@_views.register
def _fit_views(fit: MarketFit) -> Views:
    return {"fit": partial(fit_figure, fit)}
