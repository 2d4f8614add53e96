"""The renewal solvers side by side. Each solve runs cold, in a process of its own."""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import optim
import scenarios
from benchmarks.checkouts import compile_simplex, peak_megabytes
from benchmarks.tables import print_head, print_row
from scenarios.case.schema import Case

ALONE = {"method": "decomposition"}
WHOLE = {"method": "extensive"}


@dataclass(frozen=True)
class Timing:
    """From the case's name to the finished result, without Python's imports."""

    seconds: float
    megabytes: float
    outcome: str
    exactly: object


def _timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> Timing:
    started = time.perf_counter()
    result = call(*arguments, **options)
    seconds = time.perf_counter() - started
    megabytes = peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    exactly = [getattr(result, name, None) for name in ("objective", "bound", "decisions")]
    return Timing(seconds, megabytes, _describe(result), exactly)


def _describe(result: Any) -> str:
    if isinstance(result, optim.Frontier):
        return f"{len(result.table)} points, gaps to {result.table['gap'].max():.2%}"
    if result.objective is None:
        return "no plan"
    value = (
        f"${result.objective / 1e6:,.1f}M" if result.objective == result.npv else f"{result.objective:.4f}"
    )
    return f"{value}, gap {'unknown' if result.gap is None else format(result.gap, '.3%')}"


def measure(
    name: str,
    base: Timing | None,
    case: Case | str,
    tree: str,
    call: Callable[..., Any] | None = None,
    **options: Any,
) -> Timing:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        timing = pool.submit(_timed, call or optim.plan, case, tree, **{"jobs": 1} | options).result()
    ratio = f"{timing.seconds / base.seconds:.3f}" if base else "–"
    print_row(name, f"{timing.seconds:.2f}", ratio, f"{timing.megabytes:.0f}", timing.outcome)
    return timing


def lattices(limit: float) -> None:
    base = measure("`10,10,10` extensive, 0.1%", None, "liner", "10,10,10", time_limit=limit, **WHOLE)
    measure("`10,10,10` decomposition, 0.1%", base, "liner", "10,10,10", **ALONE)
    base = measure("`20,20` extensive, 0.1%", None, "liner", "20,20", **WHOLE)
    measure("`20,20` decomposition, 0.1%", base, "liner", "20,20", **ALONE)
    for tree, gap in (("30,30,30", 0.001), ("20,10,5,5,5", 0.005), ("3,3,3,3,3,3,3", 0.005)):
        measure(f"`{tree}` decomposition, {gap:.1%}", None, "liner", tree, gap=gap, **ALONE)


def risk(limit: float) -> None:
    roro = {"case": "roro", "tree": "tree.csv", "gap": 0.01}
    whole = measure("extensive", None, time_limit=limit, **roro, **WHOLE)
    base = measure("`auto`, against extensive", whole, **roro)
    measure("cash floor −$200M, against `auto`", base, cash_floor=-200e6, **roro)
    measure("95% CVaR floor −$100M, against `auto`", base, cvar_floor=-100e6, **roro)
    measure("ten-point frontier, against `auto`", base, call=optim.frontier, points=10, **roro)


def cores(_limit: float) -> None:
    for name, options in (
        ("`fan:1000`", {"tree": "fan:1000"}),
        ("`fan:300`, cash floor −$300M", {"tree": "fan:300", "cash_floor": -300e6}),
    ):
        roro: dict[str, Any] = {"case": "roro", "gap": 0.01, **options}
        for _ in range(3):
            alone = measure(f"{name}, on one core", None, **roro)
            if alone.exactly != measure("on two", alone, jobs=2, **roro).exactly:
                raise SystemExit("The two plans differ.")


def many_scenarios(_limit: float) -> None:
    measure("`fan:10000` on two cores", None, "roro", "fan:10000", gap=0.01, jobs=2)


def returns(_limit: float) -> None:
    roro = {"case": "roro", "tree": "fan:6", "gap": 0.005}
    base = measure("profit", None, **roro)
    measure("ROCE, Dinkelbach", base, objective="roce", **roro)


def owner(_limit: float) -> None:
    base = measure("`liner`, `10,10,10`, 0.1%", None, "liner", "10,10,10")
    rough = measure("`liner`, `10,10,10`, 1%", base, "liner", "10,10,10", gap=0.01)
    measure("`bulk`, `5,5,5`, 1%, against `liner` at 1%", rough, "bulk", "5,5,5", gap=0.01)
    measure("the same with a reserve floor of $5M", rough, "bulk", "5,5,5", gap=0.01, reserve_floor=5e6)
    measure("`bulk`, `10,5,5,5,5`, 1%", rough, "bulk", "10,5,5,5,5", gap=0.01)


def growth(_limit: float) -> None:
    sizes = [(10, 5), (20, 5), (30, 5), (50, 5), (10, 10), (10, 25)]
    for tree, gap in (("20,20", 0.001), ("3,3,2,2,2,2", 0.005)):
        base = None
        for classes, trades in sizes:
            name, case = f"`{tree}`, {classes} classes, {trades} trades", grown_liner(classes, trades)
            timing = measure(name, base, case, tree, gap=gap, **ALONE)
            base = base or timing


def grown_liner(classes: int, trades: int) -> Case:
    """`liner` with varied copies of its classes and trades. The copies of a trade share its cargo."""
    case, rng = scenarios.load_case("liner"), np.random.default_rng(0)
    ships, fleet, routes = list(case.classes), list(case.fleet), []
    for index in range(len(ships), classes):
        model, size = ships[index % len(case.classes)], rng.uniform(0.85, 1.15)
        priced = ("newbuild_price", "opex", "fuel_per_day", "charter_in_rate", "charter_out_rate")
        figures = {name: getattr(model, name) * size ** rng.uniform(0.6, 1) for name in priced}
        ships.append(
            model.model_copy(update={"name": f"Class {index}", "capacity": model.capacity * size, **figures})
        )
        on_sale = {"ship_class": ships[-1].name, "built": int(rng.integers(2005, 2025)), "count": 0}
        fleet.append(fleet[0].model_copy(update=on_sale))
    for index in range(trades):
        trade, share = case.trades[index % len(case.trades)], len(case.trades) / trades
        figures = {name: getattr(trade, name) * share for name in ("demand", "spot_demand", "frequency")}
        distance = trade.distance * rng.uniform(0.9, 1.1)
        routes.append(trade.model_copy(update={"name": f"Trade {index}", "distance": distance, **figures}))
    return replace(case, classes=tuple(ships), fleet=tuple(fleet), trades=tuple(routes))


PARTS = {
    "lattices": lattices,
    "risk": risk,
    "cores": cores,
    "scenarios": many_scenarios,
    "returns": returns,
    "owner": owner,
    "growth": growth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"Any of {', '.join(PARTS)}; all by default."
    )
    parser.add_argument("--limit", type=float, default=120, help="Seconds for the slow methods.")
    arguments = parser.parse_args()
    compile_simplex()
    for part in arguments.parts or PARTS:
        print_head([part, "seconds", "ratio", "peak MB", "result"])
        PARTS[part](arguments.limit)


if __name__ == "__main__":
    main()
