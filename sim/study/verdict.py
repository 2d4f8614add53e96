"""A study in sentences: which policies can be told apart."""

from collections.abc import Iterable

from sim.output.formats import listing, money, percent, plural, rule_words
from sim.study.frames import StudyFrames
from sim.study.statistics import POWER, differences, paired_interval
from sim.study.summary import Summary, summarise

ADJUSTED_MEANING = (
    "An adjusted value is a simulation's value less its luck, which is what each year's move of the market "
    "added to the company's worth beyond what was to be expected. Luck averages zero, so adjusted values "
    "estimate the same mean as plain ones, but mostly vary far less."
)


def names(policies: Iterable[str], most: int = 5) -> str:
    """In quotes, because many policies are named by numbers."""
    return listing((f"'{policy}'" for policy in policies), most)


def scope(result: StudyFrames) -> str:
    drawn = "markets of factors, " * result.has_factors
    markets = "on a given market path" if result.manifest["market_path"] else f"{drawn}seed {result.seed}"
    rules = rule_words(result.manifest.get("rules", ()))
    name = "" if result.name == result.case_name else f" '{result.name}'"
    return (
        f"Study{name} of {result.case_name}: {plural(len(result.policies), 'policy', 'policies')}, "
        f"{plural(result.replications, 'replication')} of {plural(result.years, 'year')} "
        f"from {result.start_year}, {markets}{rules and ', under '}{rules}"
    )


def verdict(result: StudyFrames) -> str:
    """One sentence on which policies can be told apart."""
    return overall_verdict(summarise(result))


def overall_verdict(summaries: list[Summary]) -> str:
    if len(summaries) == 1:
        return variant_verdict(summaries[0])
    rankings = [summary.ranking for summary in summaries if summary.ranking and len(summary.values) > 1]
    if not any(len(ranking.order) > 1 for ranking in rankings):
        return "No variant has the two policies and two replications that a comparison needs."
    variants = "every variant" + ("" if len(rankings) == len(summaries) else " that could be compared")
    always = [name for name in rankings[0].contenders if all(name in each.contenders for each in rankings)]
    if not always:
        return "The best policy depends on the variant: each one is clearly beaten in at least one of them."
    if all(len(ranking.contenders) == 1 for ranking in rankings):
        return f"{names(always)} is clearly the best policy in {variants}."
    if all(len(ranking.order) == len(always) for ranking in rankings):
        return "No policy can be told apart from the best in any variant."
    verb = "is the best, or cannot" if len(always) == 1 else "are the best, or cannot"
    return f"In {variants}, {names(always)} {verb} be told apart from it."


def variant_verdict(summary: Summary) -> str:
    if summary.values.empty:
        return "No replication has finished, so there is nothing to compare."
    best, ranking = names([summary.best]), summary.ranking
    if summary.best == summary.bound and len(summary.values) > 1:
        mean = summary.means.loc[summary.best].to_dict()
        return (
            f"No policy that cannot see ahead earns more than {money(mean['value'])} on average (95% "
            f"interval {money(mean['low'])} to {money(mean['high'])}). The study has none to compare."
        )
    if ranking is None or len(ranking.order) == 1:
        return f"{best} {_earnings(summary)}, and there is no other policy to tell it from."
    runner_up, lead = names(ranking.order[1:2]), -ranking.behind[ranking.order[1]].mean
    if len(summary.values) == 1:
        most = "has the highest adjusted value" if summary.is_adjusted else "earns the most"
        outcome = f"{most}, {money(lead)} more than" if lead else "shares the lead with"
        return (
            f"On this one market path {best} {outcome} {runner_up}, but one path cannot tell policies apart."
        )
    tied = ranking.contenders[1:]
    beaten = [policy for policy in ranking.order if policy not in ranking.contenders]
    if not tied:
        others = runner_up if len(beaten) == 1 else f"all the others, of which {runner_up} is the closest"
        return (
            f"{best} is the best policy: it can be told apart from {others}, {money(lead)} behind "
            f"({_lead_range(summary)})."
        )
    opening = f"{best} has the highest mean value but cannot be told apart from"
    if not beaten:
        return f"{opening} {names(tied) if len(tied) < 4 else 'any other policy'}."
    losers = names(beaten) if len(beaten) < 4 else f"the other {len(beaten)}"
    return f"{opening} {names(tied)}, while {losers} {'is' if len(beaten) == 1 else 'are'} clearly worse."


def _lead_range(summary: Summary) -> str:
    assert summary.ranking is not None
    lead = paired_interval(summary.values[summary.best], summary.values[summary.ranking.order[1]])
    return f"95% interval {money(lead.low)} to {money(lead.high)}"


def _earnings(summary: Summary) -> str:
    row = summary.means.loc[summary.best].to_dict()
    if len(summary.values) == 1:
        earned = money(summary.plain_values[summary.best].iloc[0])
        return f"earns {earned} on this one market path"
    interval = f"{money(row['low'])} to {money(row['high'])}"
    return f"earns {money(row['value'])} on average (95% interval {interval})"


def gain_over_baseline(summary: Summary) -> str:
    if len(summary.values) < 2 or summary.best == summary.baseline:
        return ""
    row = summary.table.loc[summary.best].to_dict()
    if row["difference"] <= 0:
        return ""
    plain = summary.plain_values
    ahead = int((differences(plain[summary.best], plain[summary.baseline]) > 0).sum())
    return (
        f"{names([summary.best])} earns {money(row['difference'])} more than {names([summary.baseline])} "
        f"over {plural(summary.study.years, 'year')} (95% interval {money(row['difference_low'])} to "
        f"{money(row['difference_high'])}), and is ahead in {ahead} of {len(summary.values)} markets"
        f"{' by plain values, luck and all' * summary.is_adjusted}."
    )


def distance_from_best(summary: Summary) -> str:
    """How far the leading policy is at most from the best that any could do, if the study has a bound."""
    if summary.bound is None or summary.ranking is None:
        return ""
    if "below_bound" not in summary.table:
        return (
            "The bound covers years that are sailed as the model plans them. Single voyages can earn more or "
            "less than that, so it does not say how far these policies are from the best possible."
        )
    if len(summary.values) < 2:
        return "The bound holds on average only, so one market says nothing of the best possible."
    row, level = summary.table.loc[summary.best].to_dict(), summary.means.value[summary.bound]
    most = max(row["below_bound_high"], 0.0)
    share = f" ({percent(most / level, 2)})" if level > 0 else ""
    return (
        f"With 95% confidence, {names([summary.best])} is within {money(most)}{share} of the "
        "best that any policy could earn on average without seeing ahead."
    )


def what_would_separate(summary: Summary) -> str:
    """How many more replications would settle the ties, or nothing if there are none."""
    if summary.ranking is None or len(summary.values) < 2:
        return ""
    best, more = names([summary.best]), summary.ranking.more_replications
    sentences = []
    if reachable := sorted((count, policy) for policy, count in more.items() if count is not None):
        (fewest, easiest), (most, hardest) = reachable[0], reachable[-1]
        rest = f", and about {most:,} from {names([hardest])}" if most > fewest else ""
        sentences.append(
            f"If the differences hold, about {plural(fewest, 'more replication')} would separate {best} "
            f"from {names([easiest])}{rest} (with a chance of {POWER:.0%})."
        )
    if hopeless := [policy for policy, count in more.items() if count is None]:
        sentences.append(f"No practical number of replications would separate {best} from {names(hopeless)}.")
    return " ".join(sentences)
