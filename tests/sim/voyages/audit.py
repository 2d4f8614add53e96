"""Checks a voyage-level history against the case's tables. It imports nothing from the product."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from pytest import approx

SLACK = 1e-3
LEGS = ("voyage", "ballast")
STAYS = ("docking", "laid_up", "chartered_out", "released")
HIRED = ("spot_voyage", "trip_charter")


class Job(NamedTuple):
    """One line of a ship's log, or a hired ship's voyage."""

    event: str
    booked: float
    year: int
    ship: str | None
    ship_class: str
    start: float
    end: float
    origin: str | None = None
    destination: str | None = None
    knots: float | None = None
    voyage: str | None = None
    cargo: float | None = None

    @property
    def trade(self):
        return self.voyage.rsplit(" ", 1)[0]


def read_jobs(ledger):
    jobs = []
    for entry in ledger:
        parts = entry.note.split(" | ")
        if entry.event in HIRED:
            job = Job(entry.event, entry.day, entry.year, None, parts[0], entry.day, entry.day)
        elif entry.event in LEGS + STAYS:
            _, start, _, end = parts[1].split()
            ship_class = parts[0].rsplit(" ", 1)[0]
            job = Job(entry.event, entry.day, entry.year, parts[0], ship_class, float(start), float(end))
        else:
            continue
        if entry.event in LEGS:
            origin, destination = parts[2].split(" > ")
            job = job._replace(origin=origin, destination=destination, knots=float(parts[3].split()[0]))
        if entry.event in ("voyage", *HIRED):
            job = job._replace(voyage=parts[-2], cargo=float(parts[-1].split()[0]))
        jobs.append(job)
    return jobs


def audit(case, history, start_window=30.0, separation=0.5):
    jobs = read_jobs(history.ledger)
    check_ships_are_in_one_place(history, jobs)
    check_ships_are_the_companys(history, jobs)
    check_legs(case, jobs)
    check_voyages(case, history, jobs, start_window, separation)
    check_payments(case, history, jobs)
    return jobs


def miles_of(case, job):
    if job.voyage:
        return next(trade.distance for trade in case.trades if trade.name == job.trade)
    places = {job.origin, job.destination}
    listed = [leg.distance for leg in case.distances if {leg.origin, leg.destination} == places]
    return min(listed or [leg.distance for leg in case.trades if {leg.origin, leg.destination} == places])


def check_ships_are_in_one_place(history, jobs):
    last_day = 365 * (len(history.years) - 1)
    free, place = defaultdict(float), {}
    for job in jobs:
        if job.ship is None:
            continue
        assert free[job.ship] - SLACK <= job.start <= job.end, f"{job.ship} is in two places"
        assert job.booked == approx(min(job.start, last_day), abs=SLACK), f"{job} is booked on another day"
        free[job.ship] = job.end
        if job.event in LEGS:
            assert place.get(job.ship, job.origin) == job.origin, f"{job.ship} jumps to {job.origin}"
            place[job.ship] = job.destination
        elif job.event == "released":
            del place[job.ship]
    assert not place, "a ship's last round was never closed"


def check_ships_are_the_companys(history, jobs):
    """No more ships of a cohort start voyages in a year than are owned or hired, and not let or laid up."""
    for year in history.years[1:]:
        own = [job for job in jobs if job.event == "voyage" and job.year == year.terms.year]
        sailing = Counter(ship.split("/")[0] for ship in {job.ship for job in own})
        allowed = Counter()
        for cohort, ships in year.afloat.items():
            away = (year.plan.laid_up.get(cohort, 0), year.plan.chartered_out.get(cohort, 0))
            allowed[f"{cohort[0]} {cohort[1]}"] = ships - sum(int(count + 1e-7) for count in away)
        for (name, _), ships in year.plan.chartered_in.items():
            allowed[f"{name} chartered"] += ships + 1e-6
        assert all(ships <= allowed[family] for family, ships in sailing.items()), "too many ships sail"
    left = {entry.note: entry.day for entry in history.ledger if entry.event == "ship_leaves"}
    assert all(job.end <= left[job.ship] + SLACK for job in jobs if job.ship in left), (
        "a ship that left sails"
    )


def check_legs(case, jobs):
    classes, trades = {c.name: c for c in case.classes}, {trade.name: trade for trade in case.trades}
    for job in jobs:
        ship_class, port_days = classes[job.ship_class], 0
        if job.voyage:
            trade = trades[job.trade]
            port_days = trade.port_days
            assert job.ship_class in (trade.classes or classes), f"{job.trade} does not admit {job.ship}"
            assert job.cargo <= ship_class.capacity + 0.5, f"{job.ship} is overloaded"
            assert job.ship is None or (job.origin, job.destination) == (trade.origin, trade.destination)
        if job.event in LEGS:
            slowest, fastest = (
                ship_class.min_speed or ship_class.speed,
                ship_class.max_speed or ship_class.speed,
            )
            assert slowest - SLACK <= job.knots <= fastest + SLACK, f"{job.ship} cannot make that speed"
            days = port_days + miles_of(case, job) / 24 / job.knots
            assert job.end - job.start == approx(days, abs=SLACK), f"{job} takes the wrong time"


def check_voyages(case, history, jobs, start_window, separation):
    for trade in case.trades:
        planned = sailed = 0
        previous = None
        for number, year in enumerate(history.years[1:]):
            calendar = year.terms.year
            voyages = [job for job in jobs if job.voyage and (job.trade, job.year) == (trade.name, calendar)]
            by_name = {job.voyage: job for job in voyages}
            names = [f"{trade.name} {calendar}/{k}" for k in range(1, len(voyages) + 1)]
            assert sorted(by_name) == sorted(names), f"a voyage of {trade.name} is lost or sailed twice"
            planned += sum(s.rounds for s in year.plan.sailings if trade.name in s.trades)
            sailed += len(voyages)
            assert abs(sailed - planned) <= 0.5 + 1e-5, f"a voyage of {trade.name} is lost or sailed twice"
            if not voyages:
                continue
            spacing, starts = 365 / len(names), [by_name[name].start for name in names]
            for k, start in enumerate(starts):
                date = 365 * number + (k + 0.5) * spacing
                assert abs(start - date) <= start_window / 2 + SLACK, f"{names[k]} misses its window"
            starts.sort()
            assert 365 * number - SLACK <= starts[0] and starts[-1] < 365 * (number + 1)
            gaps = [(later - earlier, spacing) for earlier, later in pairwise(starts)]
            gaps += [(starts[0] - previous[0], min(spacing, previous[1]))] if previous else []
            assert all(gap >= separation * even - SLACK for gap, even in gaps), "voyages start too close"
            previous = starts[-1], spacing


def check_payments(case, history, jobs):
    """Each voyage pays its ports once, each hired one its hire once, and each own leg its own fuel."""
    classes, trades = {c.name: c for c in case.classes}, {trade.name: trade for trade in case.trades}
    for year in history.years[1:]:
        calendar, cash = year.terms.year, defaultdict(list)
        for entry in history.ledger:
            if (entry.kind, entry.year) == ("cash", calendar):
                cash[entry.event].append(entry)
        done = [job for job in jobs if job.year == calendar]
        dues = sorted((j.voyage, -trades[j.trade].port_cost) for j in done if j.voyage)
        paid = sorted((entry.note, entry.amount) for entry in cash["port_costs"])
        assert paid == [due for due in dues if due[1]], "port costs are not paid once for each voyage"
        spot = sorted(job.voyage for job in done if job.event == "spot_voyage")
        assert sorted(entry.note for entry in cash["spot_ships"]) == spot, "spot ships are not paid once"

        fuel = co2 = 0
        for job in (job for job in done if job.event in LEGS):
            ship_class, built = classes[job.ship_class], job.ship.rsplit(" ", 1)[1].split("/")[0]
            age = 0 if built == "chartered" else calendar - int(built)
            tonnes = ship_class.fuel_per_day * (job.knots / ship_class.speed) ** 3
            tonnes *= miles_of(case, job) / 24 / job.knots * (1 + ship_class.fuel_ageing * age)
            tonnes *= 1 if job.voyage else case.settings.ballast_fuel_ratio
            fuel, co2 = fuel + tonnes, co2 + tonnes * ship_class.co2_factor
        price = case.settings.fuel_price * year.terms.multipliers.get("fuel_price", 1)
        hired = {job.voyage for job in done if job.event in HIRED}
        for account, own, in_all, unit_price in (
            ("fuel", fuel, year.sailed.fuel, price),
            ("carbon", co2, year.sailed.co2, case.settings.carbon_price),
        ):
            own_bill = -sum(entry.amount for entry in cash[account] if entry.note not in hired)
            assert own_bill == approx(own * unit_price, rel=1e-4), f"the {account} bill is wrong"
            assert -sum(entry.amount for entry in cash[account]) == approx(in_all * unit_price)
        for account in ("freight", "spot_cargo", "opex", "space_charter", "missed_voyages"):
            assert sum(entry.amount for entry in cash[account]) == approx(year.plan.accounts[account])
        for account in ("charter_out", "layup_saving"):
            assert sum(entry.amount for entry in cash[account]) <= year.plan.accounts[account] + 20
