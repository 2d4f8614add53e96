"""Simulated time, in days, and the order of the events that share the turn of a year."""

from enum import IntEnum, auto

import simpy
from simpy.events import NORMAL, EventPriority

DAYS_A_YEAR = 365


class Phase(IntEnum):
    """The turn of a year, first to last. Ordinary events at that instant, such as arrivals, come before."""

    ACCOUNTS = NORMAL + 1
    DECISION = auto()
    CLOSE = auto()

    NEW_YEAR = auto()
    DEPARTURE = auto()
    DELIVERY = auto()
    MARKET = auto()
    INSTALMENT = auto()
    ENTRY = auto()
    SAILING = auto()


def first_day(year: int) -> int:
    """Years count from 0, which has decisions only and so takes no time."""
    return DAYS_A_YEAR * (year - 1)


def last_day(year: int) -> int:
    return DAYS_A_YEAR * year


class Moment(simpy.Event):
    """One phase of one year. SimPy would order timeouts by when they were made; this goes by phase."""

    def __init__(self, env: simpy.Environment, year: int, phase: Phase) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        day = last_day(year) if phase <= Phase.CLOSE else first_day(year)
        env.schedule(self, EventPriority(phase), day - env.now)
