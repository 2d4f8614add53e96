"""A plan in sentences."""

from optim.analysis.returns import full_roce, yearly_growth
from optim.renewal.results import Plan
from scenarios.fan import fan_fit
from scenarios.state import ACTIONS
from sim.report import formats
from sim.report.formats import listing, money, number, percent, plural
from sim.report.plan_briefing import Briefing

_METHODS = {"extensive": "the extensive form", "charnes-cooper": "the Charnes–Cooper model"}
_GOALS = {"profit": "profit", "roce": "ROCE", "roce-operating": "ROCE before the cost of newbuilds"}
_FLOORS = {"cash_floor": "cash flow", "cvar_floor": "CVaR", "reserve_floor": "cash balance"}


def title(briefing: Briefing) -> str:
    return f"Plan for {briefing.problem.case.name} in {briefing.problem.state.year}"


def question(briefing: Briefing) -> str:
    problem = briefing.problem
    tree, limits = problem.tree, problem.limits
    labels = _FLOORS | {"cvar_floor": f"CVaR at {100 * limits.confidence:g}%"}
    floors = listing(f"{labels[kind]} at least {money(floor)}" for kind, floor in limits.floors.items())
    return (
        f"Most {_GOALS[problem.objective]} over {plural(tree.years, 'year')} and "
        f"{plural(tree.scenarios, 'scenario')} (tree '{tree.spec}'){floors and ', with '}{floors}."
    )


def today(plan: Plan) -> str:
    """order 2, sell 1 and scrap 3"""
    counts = {action: sum(d.count for d in plan.decisions if d.action == action) for action in ACTIONS}
    return listing(f"{action} {count}" for action, count in counts.items() if count) or "no change"


def advice(briefing: Briefing) -> str:
    plan, year = briefing.plan, briefing.problem.state.year
    if not plan.decisions:
        return f"Order, buy, sell and scrap nothing in {year}."
    return f"In {year}, {today(plan)} {'ship' if today(plan).endswith(' 1') else 'ships'}."


def value(briefing: Briefing) -> str:
    plan, share = briefing.plan, briefing.sunset_share
    last_year = briefing.problem.state.year + briefing.problem.tree.years
    sentence = f"The expected NPV is {money(plan.npv)}."
    if not plan.sunset:
        return sentence
    part = "" if share is None else f", or {percent(share, 0)} of it"
    return (
        f"{sentence} The fleet left at the end of {last_year} (sunset) counts for {money(plan.sunset)}{part}."
    )


def returns(briefing: Briefing) -> str:
    """Nothing where there is no ROCE: the plan's notes then say why."""
    plan, years = briefing.plan, briefing.problem.tree.years
    if (roce := full_roce(plan)) is None:
        return ""
    growth = yearly_growth(roce, years)
    yearly = "" if growth is None or years == 1 else f", or {percent(growth)} a year"
    sentence = (
        f"ROCE is {percent(roce)} over {plural(years, 'year')}{yearly}, "
        f"on {money(plan.capital)} of capital employed."
    )
    if briefing.problem.objective == "roce-operating":
        sentence += (
            f" Before the cost of newbuilds, which is what was maximised, it is {percent(plan.objective)}."
        )
    return sentence


def extra_capital(briefing: Briefing) -> str:
    """What the profit plan gets for its extra capital, or nothing if there is no such plan."""
    extra = briefing.extra_capital
    if briefing.profit_plan is None:
        return ""
    if extra is None:
        return f"No profit plan was found to compare with. {briefing.profit_plan.reason}"
    if extra.npv < 0.5:
        return "The profit plan that was found earns no more than this one."
    if extra.roce is None:
        return f"The profit plan earns {money(extra.npv)} more, and employs no more capital."
    years = briefing.problem.tree.years
    yearly = f", or {percent(extra.yearly_growth)} a year" * (years > 1)
    return (
        f"The profit plan earns {money(extra.npv)} more on {money(extra.capital)} more capital. "
        f"That extra capital returns {percent(extra.roce)} over {plural(years, 'year')}{yearly}."
    )


def emissions(briefing: Briefing) -> str:
    return f"The fleet is expected to emit {formats.whole(briefing.plan.co2)} tonnes of CO2 in that time."


def proof(briefing: Briefing) -> str:
    """How close to the best the plan is proven to be, and how it was found."""
    plan = briefing.plan
    how = f"Solved by {_METHODS.get(plan.method, plan.method)} in {number(plan.seconds)} s."
    if plan.bound is None or plan.objective is None:
        return f"{how} No bound was proven, so the gap is unknown."
    if plan.gap == 0:
        return f"{how} No plan does better."
    if briefing.dollar_gap is None:
        return f"{how} No plan has a ratio above {percent(plan.bound, 2)} (gap {formats.gap(plan.gap)})."
    return f"{how} No plan earns over {money(briefing.dollar_gap)} more (gap {formats.gap(plan.gap)})."


def method_notes(briefing: Briefing) -> list[str]:
    fit = fan_fit(briefing.problem.case, briefing.problem.tree.spec)
    return [*briefing.plan.notes, *([fit.summary] if fit else [])]


def shortcomings(plan: Plan) -> list[str]:
    if plan.status != "feasible":
        return []
    cause = "The time limit stopped the search" if plan.timed_out else "The search ended"
    return [f"{cause} before the gap asked for was proven. The plan is feasible, but a better one may exist."]


def why_no_plan(plan: Plan) -> str:
    flags = [f"--{kind.replace('_', '-')} {floor:.0f}" for kind, floor in plan.best_floors.items()]
    return f"{plan.reason} Try {' '.join(flags)}" if flags else plan.reason
