"""A schedule in words, tables and JSON, the same for the terminal, the page and the workbook."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from optim.deployment.fixed_speed import speed_saving
from optim.deployment.schedule import Call, Docking, Sailing, Schedule
from sim.output import formats
from sim.output.formats import Columns, Table, money, number, percent, plural, tabulate, whole

_NOT_SAILED = "not sailed"
_MONEY = {
    "Revenue": ("revenue", 1),
    "Port costs": ("port_cost", -1),
    "Spot ships": ("spot_cost", -1),
    "Fuel": ("fuel_cost", -1),
    "Carbon": ("carbon_cost", -1),
    "EU ETS": ("ets_cost", -1),
    "Profit": ("profit", 1),
}


def call_name(call: Call) -> str:
    if isinstance(call, Docking):
        return f"Dock at {call.place}"
    assert isinstance(call, Sailing)
    return f"{call.trade} #{call.number}"


def is_part_loaded(sailing: Sailing) -> bool:
    return sailing.load_share not in (None, 1)


def headline(schedule: Schedule) -> str:
    own = sum(sailing.is_own for sailing in schedule.voyages)
    left = sum(sailing.ship is None for sailing in schedule.voyages)
    shares = [f"own ships sail {own:,}"]
    shares += [f"spot ships sail {schedule.spot_voyages:,}"] if schedule.spot_voyages else []
    shares += [f"{plural(left, 'optional one is', 'optional ones are')} not sailed"] if left else []
    voyages = plural(len(schedule.voyages), "voyage")
    return f"The schedule earns {money(schedule.profit)}. Of {voyages}, {formats.listing(shares)}."


def fuel_sentence(schedule: Schedule) -> str:
    if schedule.ballast_share is None:
        return "The own ships sail no miles, and so burn no fuel."
    burn = (
        f"The own ships burn {whole(schedule.fuel)} t of fuel, emit {whole(schedule.co2)} t of CO2, and sail "
        f"{percent(schedule.ballast_share)} of their miles in ballast."
    )
    saving = speed_saving(schedule)
    if round(saving.fuel) == 0:
        return f"{burn} Choosing speeds saves nothing against the design speed."
    if saving.fuel < 0:
        return (
            f"{burn} Against the same routes at the design speed, choosing speeds saves "
            f"{money(saving.dollars)} but burns {whole(-saving.fuel)} t more, by hurrying where a tonne "
            "costs less."
        )
    return (
        f"{burn} Against the same routes at the design speed, choosing speeds saves {whole(saving.fuel)} t "
        f"of fuel ({percent(saving.share)}), {whole(saving.co2)} t of CO2 and {money(saving.dollars)}."
    )


def ets_sentence(schedule: Schedule) -> str:
    """Empty without a cost, unless spot ships may be the reason that there is none."""
    cost, emissions = schedule.total("ets_cost"), schedule.instance.prices.emissions
    uncounted = "Spot ships' emissions are not counted, so a spot cost should include their allowances."
    if cost:
        return f"EU allowances for the own ships cost {money(cost)}. {uncounted}"
    return uncounted if schedule.spot_voyages and emissions.ets_price and emissions.eu_places else ""


def proof_sentence(schedule: Schedule) -> str:
    checked = f"It passed the checker. Method {schedule.method}, {formats.seconds(schedule.seconds)} s."
    if schedule.bound is None:
        return f"How far it is from the best schedule is unknown. {checked}"
    if schedule.gap == 0:
        return f"No schedule earns more. {checked}"
    more = money(schedule.bound - schedule.profit)
    gap = "" if schedule.gap is None else f", a gap of {formats.gap(schedule.gap)}"
    ended = " The time limit ended the search." if schedule.timed_out else ""
    ended = " The search was interrupted." if schedule.interrupted else ended
    return f"No schedule can beat it by more than {more}{gap}.{ended} {checked}"


def model_sentence(schedule: Schedule) -> str:
    """Empty for `auto`, which has no linear model."""
    model = schedule.model
    if model is None or model.objective is None:
        return ""
    paths = "" if model.paths is None else f" among {plural(model.paths, 'path')}"
    return (
        f"On its speed points the model earned {money(model.objective)}{paths}, with a gap of "
        f"{formats.gap(model.gap)} that holds for that model alone."
    )


def calls_table(schedule: Schedule) -> Table:
    frame = schedule.frame()
    frame["call"] = [call_name(call) for call in schedule.listed()]
    ships = frame["ship"].fillna(_NOT_SAILED)
    frame = frame.assign(
        ship=ships.mask(ships.duplicated(), ""),
        ballast_speed=frame["ballast_speed"].where(frame["ballast_miles"] > 0),
        ballast_miles=frame["ballast_miles"].where(frame["ballast_miles"] > 0),
        fuel=frame["fuel"].where(frame["end"].notna()),
    )
    columns: Columns = {
        "ship": ("Ship", None),
        "call": ("Voyage", None),
        "start": ("Start day", number),
        "end": ("End day", number),
        "load_share": ("Load", lambda share: percent(share, 0)),
        "speed": ("Laden knots", number),
        "ballast_miles": ("Ballast miles", whole),
        "ballast_speed": ("Ballast knots", number),
        "fuel": ("Fuel t", whole),
    }
    if not any(map(is_part_loaded, schedule.voyages)):
        columns = {name: column for name, column in columns.items() if name != "load_share"}
    idle = [ship.name for ship in schedule.instance.ships if not schedule.route(ship.name)]
    caption = "The ballast leg comes before the start, and its fuel is included."
    return tabulate(
        frame, columns, caption=caption + (f" Idle: {formats.listing(idle, 20)}." if idle else "")
    )


def ships_frame(schedule: Schedule) -> pd.DataFrame:
    figures = ["laden_miles", "ballast_miles", "fuel", "co2", "profit"]
    figures += ["ets_cost"] if schedule.total("ets_cost") else []
    rows = []
    for ship in schedule.instance.ships:
        route = schedule.route(ship.name)
        totals = [sum(getattr(call, figure, 0.0) for call in route) for figure in figures]
        waiting = sum((call.start or 0.0) - (call.arrival or 0.0) for call in route)
        rows.append(
            [ship.name, ship.ship_class, sum(isinstance(c, Sailing) for c in route), waiting, *totals]
        )
    return pd.DataFrame(rows, columns=["ship", "class", "voyages", "waiting_days", *figures])


def ships_table(schedule: Schedule) -> Table:
    columns: Columns = {
        "ship": ("Ship", None),
        "class": ("Class", None),
        "voyages": ("Voyages", whole),
        "laden_miles": ("Laden miles", whole),
        "ballast_miles": ("Ballast miles", whole),
        "waiting_days": ("Waiting days", number),
        "fuel": ("Fuel t", whole),
        "co2": ("CO2 t", whole),
    }
    if schedule.total("ets_cost"):
        columns["ets_cost"] = ("EU ETS $", whole)
    columns["profit"] = ("Profit $", whole)
    return tabulate(ships_frame(schedule), columns)


def money_table(schedule: Schedule) -> Table:
    rows = [(name, sign * schedule.total(figure)) for name, (figure, sign) in _MONEY.items()]
    rows = [(name, dollars) for name, dollars in rows if dollars or name in ("Revenue", "Profit")]
    return Table(pd.DataFrame(rows, columns=["Item", "$"]), {"$": whole}, highlight=[len(rows) - 1])


def summary_fields(schedule: Schedule) -> dict[str, Any]:
    names = ["status", "profit", "bound", "gap", "seconds", "method", "nodes", "timed_out", "interrupted"]
    names += ["fuel", "co2", "ballast_share", "spot_voyages"]
    totals = {figure: schedule.total(figure) for figure, _ in _MONEY.values()}
    saving = {f"speed_saving_{name}": value for name, value in asdict(speed_saving(schedule)).items()}
    return {name: getattr(schedule, name) for name in names} | totals | saving


def schedule_fields(schedule: Schedule) -> dict[str, Any]:
    """What `--json` prints. Voyages come trade by trade, in order."""
    trades = list(schedule.instance.trade_named)
    voyages = sorted(schedule.voyages, key=lambda sailing: (trades.index(sailing.trade), sailing.number))
    return summary_fields(schedule) | {
        "model": schedule.model and asdict(schedule.model) | {"gap": schedule.model.gap},
        "voyages": [
            {"trade": sailing.trade, "number": sailing.number} | asdict(sailing) for sailing in voyages
        ],
        "maintenance": [asdict(docking) for docking in schedule.maintenance],
        "warnings": [*schedule.instance.notices, *schedule.notices],
    }


def schedule_sheets(schedule: Schedule) -> dict[str, pd.DataFrame]:
    summary = pd.DataFrame(list(summary_fields(schedule).items()), columns=["figure", "value"])
    calls = schedule.frame()
    calls["ballast_speed"] = calls["ballast_speed"].where(calls["ballast_miles"] > 0)
    return {"schedule": calls.round(6), "ships": ships_frame(schedule).round(6), "summary": summary}
