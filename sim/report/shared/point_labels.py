"""Naming the points of a scatter chart without overlaps."""

from collections.abc import Sequence

import numpy as np

Box = tuple[float, float, float, float]
"""Centre x, centre y, half the width and half the height, in pixels."""

_SIDES = {"top center": (0, 1), "middle right": (1, 0), "bottom center": (0, -1), "middle left": (-1, 0)}
_MARKER, _HALF_LETTER, _HALF_LINE = 6.0, 3.6, 7.0


def place_labels(pixels: np.ndarray, names: Sequence[str]) -> list[str | None]:
    """Plotly's text position for each point, or None where no side is free. Earlier points choose first."""
    taken: list[Box] = [(x, y, _MARKER - 1, _MARKER - 1) for x, y in pixels]
    places: list[str | None] = []
    for (x, y), name in zip(pixels, names, strict=True):
        half_width = _HALF_LETTER * len(name) + 2
        boxes = {
            side: (
                x + right * (_MARKER + half_width),
                y + up * (_MARKER + _HALF_LINE),
                half_width,
                _HALF_LINE,
            )
            for side, (right, up) in _SIDES.items()
        }
        free = next((side for side, box in boxes.items() if not any(_meet(box, b) for b in taken)), None)
        places.append(free)
        if free:
            taken.append(boxes[free])
    return places


def _meet(one: Box, other: Box) -> bool:
    return abs(one[0] - other[0]) < one[2] + other[2] and abs(one[1] - other[1]) < one[3] + other[3]
