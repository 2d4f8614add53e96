"""A simulation on a market that is given by its statuses."""

from sim.world.draws import replayed_path
from sim.world.simulation import simulate_path


def live_through(case, policy, statuses, **options):
    return simulate_path(case, policy, replayed_path(case, statuses), **options)
