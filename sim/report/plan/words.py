"""A plan in sentences."""

from collections.abc import Callable
from functools import partial

from optim.analysis.plan_figures import verb
from optim.analysis.returns import full_roce
from optim.methods.ratio import FREE_NEWBUILDS
from optim.options import LINEARISATIONS
from optim.planning.presenting import NO_CAPITAL
from optim.program.results import Plan
from scenarios.case.terms import economy_of
from scenarios.core.risk import is_below
from scenarios.core.state import hire_after
from scenarios.features.catalogue import DEALS
from scenarios.futures.fan_fit import fan_fit
from sim.output import formats
from sim.output.formats import listing, money, number, percent, plural, rule_words
from sim.report.plan.briefing import Briefing
from sim.report.shared.wording import ROCE_MEANING, floors, sampled_words

_METHODS = {
    "extensive": "the extensive form",
    **{method: f"the Charnes–Cooper model in its {way} form" for method, way in LINEARISATIONS.items()},
}
_GOALS = {"profit": "Most profit", "roce": "Highest ROCE", "roce-operating": "Highest operating ROCE"}
_UNDER_A_DOLLAR = 0.5


def title(briefing: Briefing) -> str:
    return f"Plan for {briefing.problem.case.name} in {briefing.problem.state.year}"


def question(briefing: Briefing) -> str:
    problem, tree = briefing.problem, briefing.problem.tree
    limits, rules = floors(problem.limits), rule_words(rule.name for rule in problem.rules)
    return (
        f"{_GOALS[problem.objective]} over {plural(tree.years, 'year')} and "
        f"{plural(tree.scenarios, 'scenario')} (tree '{tree.spec}'){limits and ', with '}{limits}"
        f"{rules and ', under '}{rules}."
    )


def today(plan: Plan) -> str:
    """Such as 'order 2 ships, sell 1 and scrap 3'."""
    counts = {action: sum(d.count for d in plan.decisions if d.action == action) for action in DEALS}
    steps = [(verb(action), count) for action, count in counts.items() if count]
    return listing(
        f"{action} {count if place else plural(count, 'ship')}" for place, (action, count) in enumerate(steps)
    )


def advice(briefing: Briefing) -> str:
    steps = today(briefing.plan) or "order, buy, sell and scrap nothing"
    return f"In {briefing.problem.state.year}, {steps}."


def value(briefing: Briefing) -> str:
    plan, share = briefing.plan, briefing.sunset_share
    last_year = briefing.problem.state.year + briefing.problem.tree.years
    sentence = f"The expected NPV is {money(plan.npv)}{_interval(plan.npv, plan.npv_half_width, money)}."
    if not plan.sunset:
        return sentence if briefing.is_valued else ""
    part = "" if share is None else f", or {percent(share, 0)} of it"
    return (
        f"{sentence} The fleet left at the end of {last_year} (sunset) counts for {money(plan.sunset)}{part}."
    )


def _interval(figure: float | None, half_width: float, show: Callable[[float], str]) -> str:
    if figure is None or not half_width:
        return ""
    return f" (sampled; 95% interval {show(figure - half_width)} to {show(figure + half_width)})"


def value_added(briefing: Briefing) -> str:
    """What the owners earn on what they have in the company today."""
    plan, settings = briefing.plan, briefing.problem.case.settings
    if plan.value_added is None:
        return ""
    sentences = [
        f"Less today's net assets of {money(plan.net_assets)} (the fleet less its debts, without cash), "
        f"the value added is {money(plan.value_added)}."
    ]
    if plan.irr is not None:
        cost = percent(settings.discount_rate)
        sentences.append(f"The IRR is {percent(plan.irr)} a year, against a discount rate of {cost}.")
    state, years = briefing.problem.state, briefing.problem.tree.years
    sentences.append(plan.irr_note)
    if later := -sum(hire_after(state.contracts, state.year)[years:]):
        sentences.append(
            f"Signed charters {'earn' if later > 0 else 'cost'} a net {money(abs(later))} of hire after "
            f"{state.year + years}. None of these figures counts that, nor those ships' work."
        )
    if settings.sunset_factor != 1:
        share = percent(settings.sunset_factor, 0)
        sentences.append(f"Today's fleet counts in full there, and the last one at {share} (sunset_factor).")
    if briefing.problem.case.trades and not any(t.freight_rate for t in briefing.problem.case.trades):
        sentences.append("The trades have no freight_rate, so these figures leave out the main income.")
    return " ".join(filter(None, sentences))


def cash(briefing: Briefing) -> str:
    """The worst balance, and the chance of running out."""
    plan, years = briefing.plan, briefing.plan.years
    if years is None or plan.out_of_cash is None:
        return ""
    low = f"{money(plan.lowest_balance)} in {years.year.iloc[years.lowest_balance.argmin()]}"
    start = f"From an opening_cash of {money(briefing.problem.case.settings.opening_cash)},"
    if briefing.problem.tree.scenarios == 1:
        return f"{start} the lowest balance is {low}{', so the cash runs out' if plan.out_of_cash else ''}."
    if plan.sampled_paths:
        out = round(plan.out_of_cash * plan.sampled_paths)
        return (
            f"{start} the worst balance in {plan.sampled_paths:,} sampled scenarios is {low}, and the cash "
            f"runs out in {out or 'none'} of them."
        )
    if not is_below_zero(plan.lowest_balance):
        return f"{start} the worst balance is {low}, so the cash runs out in no scenario."
    about = "" if plan.out_of_cash_is_exact else "about "
    return f"{start} the worst balance is {low}, and the chance of running out is {about}{chance(plan)}."


def chance(plan: Plan) -> str:
    return formats.chance(plan.out_of_cash, is_possible=is_below_zero(plan.lowest_balance))


def is_below_zero(balance: float | None) -> bool:
    return balance is not None and is_below(balance, 0.0)


def returns(briefing: Briefing) -> str:
    """Only where ROCE is the objective."""
    plan = briefing.plan
    if briefing.problem.objective == "profit" or (roce := full_roce(plan)) is None:
        return ""
    sentence = f"ROCE is {_over_the_horizon(roce, briefing)}, on {money(plan.capital)} of capital employed"
    if briefing.problem.objective == "roce-operating":
        sentence += (
            f". Before the cost of newbuilds, which is what was maximised, it is {percent(plan.objective)}"
        )
    sentence += f"{_interval(plan.objective, plan.half_width, percent)}."
    return f"{sentence} {ROCE_MEANING}"


def extra_capital(briefing: Briefing) -> str:
    """What the profit plan gets for its extra capital, or nothing if there is no such plan."""
    extra = briefing.extra_capital
    if briefing.profit_plan is None:
        return ""
    if extra is None:
        return f"No profit plan was found to compare with. {briefing.profit_plan.reason}"
    if extra.npv_high is None:
        limit = " The best one may earn more still, as its gap is unknown."
    else:
        is_exact = money(extra.npv_high) == money(max(extra.npv, 0.0))
        limit = "" if is_exact else f" The best one earns at most {money(extra.npv_high)} more."
    if extra.tie:
        return f"The profit plan ties with this one in NPV, within the solver's gaps.{limit}"
    if extra.roce is None:
        return f"The profit plan earns {money(extra.npv)} more, and employs no more capital.{limit}"
    return (
        f"The profit plan earns {money(extra.npv)} more on {money(extra.capital)} more capital. "
        f"That extra capital returns {_over_the_horizon(extra.roce, briefing)}.{limit}"
    )


def _over_the_horizon(roce: float, briefing: Briefing) -> str:
    return f"{percent(roce)} over {plural(briefing.problem.tree.years, 'year')}"


def proof(briefing: Briefing) -> str:
    """How close to the best the plan is proven to be, and how it was found."""
    plan = briefing.plan
    how = f"Solved by {_METHODS.get(plan.method, plan.method)} in {number(plan.seconds)} s."
    if plan.bound is None:
        return f"{how} No bound was proven, so the gap is unknown."
    if plan.objective is None:
        show = money if briefing.problem.objective == "profit" else percent
        return f"{how} No plan reaches more than {show(plan.bound)}."
    if plan.sampled_paths:
        show = money if briefing.problem.objective == "profit" else partial(percent, decimals=2)
        return (
            f"{how} It is proven that no plan reaches more than {show(plan.bound)}. From the lower end of "
            f"this plan's interval that is a gap of {formats.gap(plan.gap)}."
        )
    if plan.gap == 0 or (briefing.dollar_gap is not None and briefing.dollar_gap < _UNDER_A_DOLLAR):
        return f"{how} No plan does better."
    if briefing.dollar_gap is None:
        return f"{how} No plan has a ratio above {percent(plan.bound, 2)} (gap {formats.gap(plan.gap)})."
    return (
        f"{how} The best plan earns at most {money(briefing.dollar_gap)} more (gap {formats.gap(plan.gap)})."
    )


def method_notes(briefing: Briefing) -> list[str]:
    case, tree = briefing.problem.case, briefing.problem.tree
    told_elsewhere = (NO_CAPITAL, FREE_NEWBUILDS, briefing.plan.irr_note)
    notes = [note for note in briefing.plan.notes if note not in told_elsewhere]
    if briefing.plan.sampled_paths:
        notes.append(sampled_words(briefing.plan.sampled_paths))
    today = briefing.problem.state.year
    waits = {
        c.name: max(c.lead_time, (c.first_year or 0) - today) for c in case.classes if c.can_be_ordered(today)
    }
    if late := [name for name, wait in waits.items() if wait > tree.years]:
        notes.append(f"The tree ends before an order of {listing(late)} could arrive, so none was weighed.")
    offers = briefing.problem.terms_today.offers()
    if longer := sorted({offer.years for offer in offers if offer.years and offer.years > tree.years}):
        lengths = " or ".join(map(str, longer))
        notes.append(f"The tree ends before a contract of {lengths} years would, so none was weighed.")
    regime = economy_of(case).regime(tree.nodes[0].regime)
    if (
        regime
        and set(regime.followers) != {regime.name}
        and {node.regime for node in tree.nodes} == {regime.name}
    ):
        notes.append(
            f"This tree keeps the regime '{regime.name}' throughout. "
            "A lattice, such as 3,3,3, weighs the others."
        )
    if fit := fan_fit(case, tree.spec):
        notes.append(fit.summary)
    return notes


def shortcomings(plan: Plan) -> list[str]:
    is_cut_short = plan.explanation is not None and not plan.explanation.is_complete
    cut_short = ["The explanation was cut short, so parts of it are missing."] * is_cut_short
    return _of_search(plan) + cut_short + [FREE_NEWBUILDS] * (FREE_NEWBUILDS in plan.notes)


def _of_search(plan: Plan) -> list[str]:
    if plan.status != "feasible":
        return [plan.reason] if plan.status == "unknown" else []
    cause = "The time limit stopped the search" if plan.timed_out else "The search ended"
    cause = "The search was interrupted" if plan.interrupted else cause
    opening = f"{cause} before the gap asked for was proven."
    if plan.sampled_paths:
        is_near = plan.gap is not None and plan.gap <= 0.01
        why = (
            "That is usual for a sampled plan: --gap 1% is quicker."
            if is_near
            else "A better plan may exist."
        )
        return [f"{opening} {why}"]
    return [f"{opening} The plan is feasible, but a better one may exist."]


def why_no_plan(plan: Plan) -> str:
    flags = [f"--{kind.replace('_', '-')} {floor:.0f}" for kind, floor in plan.best_floors.items()]
    return f"{plan.reason} Try {' '.join(flags)}" if flags else plan.reason
