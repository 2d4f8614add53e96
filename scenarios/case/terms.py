"""A case's prices and limits in one year and one market, for the model and the accounts alike."""

from collections.abc import Iterable
from dataclasses import dataclass

from scenarios.case.schema import Case, paid_at_start
from scenarios.core.state import Cohort, Decision, Due, State
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS, FEATURES, FeatureTerms
from scenarios.features.feature import Label, label_of
from scenarios.features.fleet import present_value
from scenarios.markets.process import Economy
from scenarios.markets.status import Multipliers


@dataclass(frozen=True)
class Terms(FeatureTerms):
    """Prices, demand and limits in one calendar year and one market. Money is in dollars."""

    case: Case

    def price(self, action: str, cohort: Cohort, to_class: str | None = None) -> float:
        """What one ship costs or brings, in full and after brokerage."""
        price = ACTIONS[action].into(to_class).price(self, cohort)
        return self.overrides.get(Label(action, cohort, to_class), price) if self.overrides else price

    def price_of(self, decision: Decision) -> float:
        """For one ship. A contract's is a year's hire."""
        if decision.action in ACTIONS:
            return self.price(decision.action, decision.cohort, decision.to_class)
        return abs(self.dues(decision)[0].amount)

    def net_investment(self, decisions: Iterable[Decision]) -> float:
        deals = (decision for decision in decisions if decision.action in ACTIONS)
        return sum(
            ACTIONS[d.action].sign * d.count * self.price(d.action, d.cohort, d.to_class) for d in deals
        )

    def dues(self, decision: Decision) -> list[Due]:
        """What one ship of a contract pays or earns, year by year. Income is positive."""
        action, hire = CONTRACT_ACTIONS[decision.action], self.overrides.get(label_of(decision))
        dues = action.dues(self, decision)
        return list(dues) if hire is None else [due._replace(amount=-action.change * hire) for due in dues]

    def offers(self) -> list[Decision]:
        """The contracts that can be signed this year, each with the most ships."""
        actions = (action for action in CONTRACT_ACTIONS.values() if not action.ends)
        return [offer for action in actions for offer in action.offers(self.case, self.year)]

    def owed(self, state: State) -> float:
        """Today's value of the loans and payments as they are scheduled."""
        return present_value(self.case.settings, state.debts, 1) + paid_at_start(self.case, state.year)

    def net_assets(self, state: State) -> float:
        """The fleet, with the ships on order, less what is owed. Cash is no part of it, nor of the NPV."""
        return self.fleet_value(state.fleet) - self.owed(state)

    def forced(self, cohort: Cohort) -> str | None:
        """The action that must be taken on every ship of the cohort this year, if any."""
        return next((name for name, a in ACTIONS.items() if a.is_forced(self.case, self.year, cohort)), None)


def economy_of(case: Case) -> Economy:
    sources = [feature.quotes for feature in FEATURES if feature.quotes]

    def quotes(status: float) -> Multipliers:
        return {name: level for source in sources for name, level in source(case, status).items()}

    return Economy(case.settings.market, case.settings.regimes, quotes)


def todays_terms(case: Case) -> Terms:
    return Terms(case, case.settings.start_year, economy_of(case).today.multipliers)
