"""Rules as a user would write them."""


def one_order_a_year(year):
    year.require(sum(year.orders.values()) <= 1)


def yard_fee(year, fee=400_000):
    year.charge(fee * sum(year.orders.values()))


def no_sales(year):
    year.require(sum(year.sales.values()) == 0)


def co2_cap(year, free=0, price=60):
    banked = year.state("banked", opening=0, unit=1000)
    if year.sails:
        bought = year.variable("bought", unit=1000)
        left = banked + free + bought - year.co2
        year.require(left >= 0)
        year.carry("banked", left)
        year.charge(price * bought)


def deals_in_all(year, most=2):
    done = year.state("deals_done", opening=0)
    done += sum(year.orders.values()) + sum(year.purchases.values()) + sum(year.sales.values())
    year.require(done <= most)
    year.carry("deals_done", done)


class Cap:
    def __init__(self, most=1):
        self.most = most

    def __call__(self, year):
        print("A rule's remark is no part of a result.")
        return (year.require(ships <= self.most) for ships in year.orders.values())
