"""The case `europe` against the same without fuels and rules, at a gap of 1%. Needs one quiet core."""

import argparse
import time
from dataclasses import replace
from statistics import median

import optim
from benchmarks.tables import print_head, print_row
from optim.model.template import template
from scenarios import Case, change, load_case
from scenarios.features.catalogue import EmissionKeys
from scenarios.features.market import TrendYear

TREES = ("20,20", "10,10,10", "5,5,5,5,5", "3,1,1,1,1,1,1,1,1,1")


def without_rules(case: Case, *, keeps_tree: bool) -> Case:
    """With its classes and retrofits, on the first fuel. Its regimes go too, or else only stop mattering."""
    regimes = tuple(each.model_copy(update={"multipliers": {}}) for each in case.settings.regimes)
    keys = {"emissions": EmissionKeys(), "fuel_price": case.fuels[0].price, "regimes": regimes * keeps_tree}
    classes = (c.model_copy(update={"fuels": (), "ship_type": None, "port_fuel": 0.0}) for c in case.classes)
    trends = (
        TrendYear(year=row.year, multipliers={"freight_rate": row.multipliers["freight_rate"]})
        for row in case.trends
    )
    settings = case.settings.model_copy(update=keys)
    return change(replace(case, settings=settings, classes=(*classes,), trends=(*trends,), fuels=()), {})


def seconds(case: Case, tree: str) -> float:
    """With the compiling of its years, and the plan's tables."""
    template.cache_clear()
    started = time.process_time()
    plan = optim.plan(case, tree, gap=0.01)
    assert plan.status == "optimal", plan
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="*", default=TREES)
    parser.add_argument("--runs", type=int, default=5)
    asked, europe = parser.parse_args(), load_case("europe")
    cases = europe, *(without_rules(europe, keeps_tree=keeps) for keeps in (True, False))
    seconds(europe, "flat:1")  # The imports.
    print_head(["tree"], ["`europe`, s", "no fuels or rules, s", "ratio", "no regimes either, s", "ratio"])
    for tree in asked.trees:
        runs = [[seconds(case, tree) for case in cases] for _ in range(asked.runs)]
        full, *plain = map(median, zip(*runs, strict=True))
        others = (cell for each in plain for cell in (f"{each:.2f}", f"{full / each:.1f}×"))
        print_row(f"`{tree}`", f"{full:.2f}", *others)


if __name__ == "__main__":
    main()
