"""Markdown tables, printed a row at a time so that a long benchmark shows its progress."""

from collections.abc import Iterable


def print_head(labels: Iterable[object], figures: Iterable[object] = ()) -> None:
    """The columns of `labels` come first. Those of `figures` are set to the right."""
    labels, figures = list(labels), list(figures)
    print()
    print_row(*labels, *figures)
    print_row(*["---"] * len(labels), *["---:"] * len(figures))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
