"""Learning which splits move the bound most."""

from collections import defaultdict

from optim.deployment.branching import Split

_FIRST_GUESS = {
    "spot": 1e11,
    "spot by trade": 1e10,
    "outsider": 1e9,
    "succession": 1e8,
    "pool by trade": 1e7,
    "pool": 1e5,
    "link": 1e3,
}
"""Far above any real drop, so that each kind is tried, from those that decide most."""


class Experience:
    """How far each split has lowered the bound, for each unit of flow that it moved (pseudo-costs)."""

    def __init__(self) -> None:
        self._drops: defaultdict[tuple, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def record(self, split: Split, insisted: bool, drop: float) -> None:
        moved = max(1 - split.flow if insisted else split.flow, 0.05)
        for key in self._keys(split, insisted):
            self._drops[key][0] += max(drop, 0.0) / moved
            self._drops[key][1] += 1

    def score(self, split: Split) -> float:
        return self._rate(split, True) * (1 - split.flow) * self._rate(split, False) * split.flow

    def _rate(self, split: Split, insisted: bool) -> float:
        for key in self._keys(split, insisted):
            if key in self._drops:
                total, count = self._drops[key]
                return 1.0 + total / count
        return _FIRST_GUESS[split.kind]

    @staticmethod
    def _keys(split: Split, insisted: bool) -> tuple[tuple, tuple]:
        """The split itself, and its kind, which stands in until the split has been tried."""
        return (insisted, *split[:3]), (insisted, split.kind)
