"""In which order to solve a family's large pieces for the first time, and from whose basis."""

from collections.abc import Iterator

import numpy as np

from optim.solver.highs import Floats

_FIRST_WAVE, _MOST_LENDERS = 2, 1024


def waves(markets: Floats) -> Iterator[dict[int, int | None]]:
    """Rows of `markets`, the most typical first, each with the most alike row of an earlier wave.

    The rows of a wave can be solved at once, and on any number of threads with the same result.
    """
    spread = markets.std(axis=0)
    points = (markets - markets.mean(axis=0)) / np.where(spread > 1e-9, spread, 1.0)
    typical = int((points**2).sum(axis=1).argmin())
    order = [typical, *(row for row in range(len(points)) if row != typical)]
    yield {typical: None}
    done = 1
    while done < len(order):
        wave, lenders = order[done : done + max(done // 2, _FIRST_WAVE)], order[: min(done, _MOST_LENDERS)]
        # Not BLAS, whose idle threads would spin on the cores that the wave is about to use.
        products = np.einsum("wf,lf->wl", points[wave], points[lenders])
        distances = (points[lenders] ** 2).sum(axis=1) - 2 * products
        yield {row: lenders[nearest] for row, nearest in zip(wave, distances.argmin(axis=1), strict=True)}
        done += len(wave)
