"""The peers' times as bars, in a small SVG file. It has its own background, so any page can show it."""

from html import escape
from itertools import groupby

from benchmarks.peer_results import OURS, Run

_WIDTH, _MARGIN, _ROW = 760, 20, 26
_BARS_START, _LONGEST_BAR = 205, 330
_NAMES = {"HiGHS": "HiGHS, extensive form", "SCIP": "SCIP, extensive form", "mpi-sppy": "mpi-sppy, L-shaped"}
_CAPTIONS = {
    ("liner", "10,10,10"): "A liner company, 1,000 scenarios in four stages",
    ("roro", "tree.csv"): "A ro-ro company, 100 scenarios in two stages",
}
_STYLE = """
svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --ours: #0969da; --peer: #9aa4af; }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #9198a1; --ours: #4493f8; --peer: #656c76; }
}
text { font: 14px system-ui, sans-serif; fill: var(--ink); }
.paper { fill: var(--paper); }
.title { font-size: 16px; font-weight: 600; }
.faint { fill: var(--faint); }
.ours { fill: var(--ours); font-weight: 600; }
rect.peer { fill: var(--peer); }
rect.open { fill: none; stroke: var(--peer); stroke-width: 2; stroke-dasharray: 5 3; }
"""


def picture(runs: list[Run]) -> str:
    """One scale for all bars. A run that did not reach the gap is an open bar."""
    scale, y = _LONGEST_BAR / max(run.seconds for run in runs), 32
    title = "Seconds to a proven gap, on the same model and one core"
    parts = [_text(_MARGIN, y, title, "title")]
    for (case, tree, gap), group in groupby(runs, lambda run: run.question):
        y += _ROW + 10
        caption = _CAPTIONS.get((case, tree), f"{case} with the tree {tree}")
        parts.append(_text(_MARGIN, y, f"{caption}, to {gap * 100:g}%", "faint"))
        for run in sorted(group, key=lambda run: (not run.is_solved, run.seconds)):
            y += _ROW
            parts += _bar(run, runs, y, max(run.seconds * scale, 1.0))
    height = y + _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" role="img">\n<title>{title}</title>\n<style>{_STYLE}</style>\n'
        '<rect class="paper" width="100%" height="100%" rx="6"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _bar(run: Run, runs: list[Run], y: int, length: float) -> list[str]:
    kind, label = "ours" if run.solver == OURS else "peer", f"{run.time_text} s"
    if not run.is_solved:
        label += f", gap still {run.gap_text}"
    elif kind == "peer" and (ratio := run.ratio_text(runs)):
        label += f", {ratio} as long"
    look = kind if run.is_solved else "open"
    return [
        _text(_MARGIN, y, _NAMES.get(run.solver, run.solver), kind),
        f'<rect class="{look}" x="{_BARS_START}" y="{y - 14}" width="{length:.1f}" height="18"/>',
        _text(_BARS_START + length + 8, y, label, kind),
    ]


def _text(x: float, y: int, words: str, look: str) -> str:
    return f'<text class="{look}" x="{x:.0f}" y="{y}">{escape(words)}</text>'
