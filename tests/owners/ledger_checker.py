"""Checks one replication's ledger against the owner's files, with none of the product's code."""

import itertools
import math
import re
from collections import Counter, defaultdict

import numpy as np

from tests.owners.owner_files import schedule

DEALS = {"order": "order_payment", "buy": "purchase_payment", "sell": "sale_income", "scrap": "scrap_income"}
CONTRACT = re.compile(r"for (\d+) to (\d+), at \$([\d,]+)")


def faults(owner, ledger, statuses, result):
    """Every breach, as text that starts with its subject.

    The ledger rounds the market's status, so `statuses` gives it in full for years 0 … T. `result` is the
    replication's row of results.
    """
    audit = _Audit(owner, ledger, statuses)
    checks = (audit.present_values(result), audit.deals(), audit.loans(), audit.charters(), audit.bills())
    return [*itertools.chain(*checks, audit.retrofits(), audit.returns(result))]


def _close(one, other):
    return math.isclose(one, other, rel_tol=1e-8, abs_tol=0.01)


def _differences(subject, booked, owed):
    for key in sorted({*booked, *owed}, key=str):
        if not _close(booked.get(key, 0), owed.get(key, 0)):
            yield f"{subject} {key}: booked {booked.get(key, 0):,.2f}, not {owed.get(key, 0):,.2f}"


def rates_of_return(flows, outlay):
    """Every rate above −1 at which the flows, by year from 0, are worth the outlay."""
    roots = np.polynomial.Polynomial([flows[0] - outlay, *flows[1:]]).trim(0.01).roots()
    return [1 / root.real - 1 for root in roots if abs(root.imag) < 1e-9 and root.real > 0]


class _Audit:
    def __init__(self, owner, ledger, statuses):
        self.owner, self.horizon = owner, len(statuses) - 1
        self.rows = list(ledger.assign(t=ledger.year - owner.start).itertuples())
        regimes = [row.note.rstrip(".").partition(", ")[2] or None for row in self.events("market")]
        self.nodes = owner.path(list(zip(statuses, regimes, strict=True))[1:])

    def events(self, *names):
        return [row for row in self.rows if row.event in names]

    def sums(self, rows, key=lambda row: row.t, column="amount"):
        totals = defaultdict(float)
        for row in rows:
            totals[key(row)] += getattr(row, column)
        return totals

    def fleet(self, t):
        """Ships by cohort before year t's decisions, those on order too."""
        ships = Counter(self.owner.ships)
        for row in self.events(*DEALS, "retrofit"):
            ships[row.ship_class, row.built] += row.ships * (row.t < t)
        return ships

    def gone(self, t, cohorts):
        rows = self.events("sell", "scrap")
        return -sum(row.ships for row in rows if row.t == t and (row.ship_class, row.built) in cohorts)

    def present_values(self, result):
        if not _close(sum(row.present_value for row in self.rows), result["value"]):
            yield "value: the present values do not add up to it"
        for row in self.rows:
            due = row.amount * self.owner.discount(row.t) * (row.event != "opening_cash")
            if not _close(row.present_value, due):
                yield f"discounting: {row.event} in {row.year}"

    def deals(self):
        owner, owed = self.owner, defaultdict(float)
        for row in self.events(*DEALS):
            node, cohort = self.nodes[row.t], (row.ship_class, row.built)
            if row.event == "buy" and row.built not in owner.on_the_market(node, row.ship_class):
                yield f"deal {cohort}: not on the market in {row.year}"
            setting = {"order": "instalments", "buy": "purchase_instalments"}.get(row.event)
            parts = range(owner.settings.get(setting, 1))
            annuity = sum((1 + owner.settings["interest_rate"]) ** -k for k in parts)
            for k in parts:
                event = "instalment" if k else DEALS[row.event]
                owed[event, row.t + k, *cohort] -= row.ships * owner.price(node, row.event, *cohort) / annuity
        share = owner.settings.get("sunset_factor", 1)
        for cohort, count in self.fleet(self.horizon).items():
            owed["sunset", self.horizon, *cohort] = share * count * owner.value(self.nodes[-1], *cohort)
        rows = [row for row in self.events(*DEALS.values(), "instalment", "sunset") if "Loan" not in row.note]
        yield from _differences(
            "deal", self.sums(rows, lambda r: (r.event, r.t, r.ship_class, r.built)), owed
        )

    def retrofits(self):
        owner, rows = self.owner, self.events("retrofit")
        offers = {(row["from_class"], row["to_class"]): row for row in owner.retrofits}
        olds, news = [row for row in rows if row.ships < 0], [row for row in rows if row.ships > 0]
        if [(r.t, r.built, -r.ships) for r in olds] != [(r.t, r.built, r.ships) for r in news]:
            yield "retrofit: the ships that enter the yard are not those that leave it"
            return
        owed, booked_places, taken = defaultdict(float), Counter(), Counter()
        for old, new in zip(olds, news, strict=True):
            link, cohort, age = (
                (old.ship_class, new.ship_class),
                (old.ship_class, old.built),
                old.year - old.built,
            )
            if link not in offers:
                yield f"retrofit {link}: not on offer"
                continue
            owed[old.t] -= new.ships * offers[link]["cost"]
            booked_places[old.t, link] += new.ships
            taken[old.t, cohort] += new.ships
            oldest = min(offers[link].get("max_age", math.inf), owner.classes[old.ship_class]["lifetime"] - 1)
            if not 0 <= age <= oldest:
                yield f"retrofit {cohort}: not allowed at age {age}"
            if booked_places[old.t, link] > offers[link]["max_ships"]:
                yield f"retrofit {link}: too many in {old.year}"
            if taken[old.t, cohort] > self.fleet(old.t)[cohort] - self.gone(old.t, [cohort]):
                yield f"retrofit {cohort}: more ships than stay in {old.year}"
        yield from _differences("retrofit", self.sums(self.events("retrofit_payment")), owed)

    def loans(self):
        rows = [row for row in self.events("instalment") if "Loan" in row.note]
        rows += self.events("balloon", "loan_repayment")
        indebted = {*self.owner.loans, *((row.ship_class, row.built) for row in rows)}
        # Classes that retrofits link share their loans.
        for pool in {
            tuple((each, built) for each in self.owner.linked_classes(name)) for name, built in indebted
        }:
            own = [row for row in rows if (row.ship_class, row.built) in pool]
            yield from self.loans_of(pool, self.sums(own, lambda row: (row.event, row.t)))

    def loans_of(self, pool, booked):
        """The ledger does not name a repaid loan's row, so follow each set of open loans that fits so far."""
        loans = [loan for cohort in pool for loan in self.owner.loans.get(cohort, [])]
        possible = {tuple(loan["count"] for loan in loans)}
        last = max([*(loan["instalments_left"] for loan in loans), *(t for _, t in booked)])
        for t in range(last + 1):
            paid = [-booked[event, t] for event in ("instalment", "balloon", "loan_repayment")]
            possible = {
                after
                for before in possible
                for after, due in self.loan_years(pool, loans, before, t)
                if all(map(_close, paid, due))
            }
            if not possible:
                yield f"loan {pool}: instalments, balloons and repayments of {paid} do not fit year {t}"
                return

    def loan_years(self, pool, loans, counts, t):
        """Each lawful way through year t: the loans left open, and the three sums that it pays."""
        pairs = list(zip(loans, counts, strict=True))
        total = sum(count * schedule(loan).get(t, 0) for loan, count in pairs)
        balloons = sum(count * loan["balloon"] for loan, count in pairs if loan["instalments_left"] == t)
        running = [count * (loan["instalments_left"] > t) for loan, count in pairs]
        if not self.owner.settings["repay_on_sale"] or t >= self.horizon:
            yield tuple(running), (total - balloons, balloons, 0)
            return
        gone = self.gone(t, pool)
        stay = sum(self.fleet(t)[cohort] for cohort in pool) - gone
        for repaid in itertools.product(*(range(count + 1) for count in running)):
            if sum(running) - stay <= sum(repaid) <= gone:
                cost = sum(n * self.owner.payoff(loan, t) for n, loan in zip(repaid, loans, strict=True))
                yield tuple(np.subtract(running, repaid)), (total - balloons, balloons, cost)

    def charters(self):
        owner = self.owner
        contracts = [(row, 0, row["rate"], row["signed"]) for row in owner.charters]
        room = {(t, id(row)): row["max_ships"] for t in range(self.horizon) for row in owner.charters}
        for note in self.events("sign_charter_in", "sign_charter_out"):
            first, last, quote = (int(part.replace(",", "")) for part in CONTRACT.search(note.note).groups())
            node, terms = (
                self.nodes[note.t],
                (note.ship_class, note.event.rpartition("_")[2], last - note.year),
            )
            offers = [
                row
                for row in owner.charters
                if (row["class"], row["direction"], row["years"]) == terms
                and abs(owner.locked_rate(node, row) - quote) <= 1
                and room.get((note.t, id(row)), 0) >= note.ships
            ]
            if not offers or first != note.year + 1:
                yield f"charter {terms}: nothing like it is on offer in {note.year}"
                continue
            room[note.t, id(offers[0])] -= note.ships
            contracts.append((offers[0], note.t, owner.locked_rate(node, offers[0]), note.ships))
        owed, promised = defaultdict(float), Counter()
        for row, signed, rate, count in contracts:
            out = count if row["direction"] == "out" else -count
            for t in range(signed + 1, min(signed + row["years"], self.horizon) + 1):
                owed[f"period_hire_{row['direction']}", t, row["class"]] += out * rate
                promised[t, row["class"]] += out
        rows = self.events("period_hire_in", "period_hire_out")
        yield from _differences("hire", self.sums(rows, lambda row: (row.event, row.t, row.ship_class)), owed)
        for (t, name), count in promised.items():
            if count > sum(ships for other, _, ships in self.afloat(t) if other == name):
                yield f"cover: too few {name} for the contracts of year {t}"

    def afloat(self, t):
        year = self.owner.start + t
        return [
            (name, year - built, count) for (name, built), count in self.fleet(t).items() if built <= year
        ]

    def bills(self):
        owner, owed = self.owner, defaultdict(float)
        for row in owner.payments:
            owed["payment", row["year"] - owner.start] -= row["amount"]
        for node in self.nodes[1:]:
            owed["overhead", node.t] = -owner.settings["overhead"]
            for name, age, count in self.afloat(node.t):
                owed["surveys", node.t] -= count * owner.survey(name, age)
                owed["opex", node.t] -= count * owner.opex(node, name, age)
        rows = self.events("payment", "overhead", "surveys", "opex")
        yield from _differences("bill", self.sums(rows, lambda row: (row.event, row.t)), owed)

    def returns(self, result):
        assets = self.owner.net_assets(self.nodes[0])
        owed = {"net_assets": assets, "value_added": result["value"] - assets}
        yield from _differences("return", {name: result[name] for name in owed}, owed)
        by_year = self.sums(row for row in self.rows if row.event != "opening_cash")
        flows = [by_year[t] for t in range(max(by_year) + 1)]
        rates = rates_of_return(flows, assets)
        # Near −100%, a last outflow outgrows all else. That gives a second root, which means nothing.
        last = next(flow for flow in reversed(flows) if abs(flow) > 0.01)
        if len(rates) > 1 and last < 0 and min(rates) < (0 if any(flows[self.horizon + 1 :]) else -0.5):
            rates.remove(min(rates))
        reported = math.nan if result["irr"] is None else result["irr"]
        if not (abs(reported - rates[0]) < 1e-6 if len(rates) == 1 else math.isnan(reported)):
            yield f"irr: {reported}, where the rates are {rates}"
