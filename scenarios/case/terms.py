"""A case's prices and limits in one year and one market, for the model and the accounts alike."""

from collections.abc import Iterable
from dataclasses import dataclass

from scenarios.case.schema import Case
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import ACTIONS, FeatureTerms


@dataclass(frozen=True)
class Terms(FeatureTerms):
    """Prices, demand and limits in one calendar year and one market. Money is in dollars."""

    case: Case

    def price(self, action: str, cohort: Cohort) -> float:
        """What one ship costs or brings, in full and after brokerage."""
        return ACTIONS[action].price(self, cohort)

    def net_investment(self, decisions: Iterable[Decision]) -> float:
        return sum(ACTIONS[d.action].change * d.count * self.price(d.action, d.cohort) for d in decisions)

    def forced(self, cohort: Cohort) -> str | None:
        """The action that must be taken on every ship of the cohort this year, if any."""
        return next((name for name, a in ACTIONS.items() if a.is_forced(self.case, self.year, cohort)), None)
