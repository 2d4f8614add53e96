"""What a year's burning means under the emission rules: in the ledger, and in the yearly table."""

from collections.abc import Sequence

from scenarios.case.emissions import fuel_premium, has_emission_rules, tonnes_by_fuel
from scenarios.case.terms import Terms
from scenarios.features.fuels import Burn
from sim.world.ledger import Entry, Ledger

STANDARDS = "standards"
COSTS = {"carbon": "carbon_cost", "ets": "ets_cost", STANDARDS: "standards_cost"}
_A_CENT = 0.01


def book_standards(ledger: Ledger, terms: Terms, burns: Sequence[Burn]) -> None:
    for standard in terms.standards():
        _, balance = terms.balance(standard, burns)
        if abs(cost := terms.standard_cost(standard, balance)) >= _A_CENT:
            side = "deficit" if balance < 0 else "surplus"
            ledger.book(STANDARDS, -cost, note=f"{standard.name}: a {side} of {abs(balance):,.0f} t CO2e.")


def emission_figures(terms: Terms, burns: Sequence[Burn], entries: Sequence[Entry]) -> dict[str, float]:
    """Costs in dollars, balances and fuel in tonnes, and energy in GJ."""
    if not has_emission_rules(terms.case):
        return {}
    figures = {
        column: 0.0 - sum(entry.amount for entry in entries if entry.event == account)
        for account, column in COSTS.items()
    }
    figures["fuel_premium"] = float(fuel_premium(terms.case, burns, terms.fuel_price))
    for standard in terms.case.settings.emissions.standards:
        balance = 0.0 if terms.target(standard) is None else float(terms.balance(standard, burns)[1])
        figures |= {standard.key: terms.standard_cost(standard, balance), f"balance:{standard.name}": balance}
    for fuel, tonnes in tonnes_by_fuel(terms.case, burns).items():
        figures |= {f"fuel:{fuel.name}": float(tonnes), f"energy:{fuel.name}": float(tonnes * fuel.energy)}
    return figures
