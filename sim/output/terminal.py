"""Sentences and tables in the terminal. Text is shown as it is: no markup, and no control codes."""

from contextlib import AbstractContextManager, nullcontext

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from sim.output.formats import Table
from sim.output.printable import printable

_GUTTER = 2
_WIDEST_TEXT = 32
"""A column of text may be wrapped to this many characters; numbers are never wrapped or cut."""
_WIDEST_SENTENCE = 100


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def working(task: str) -> AbstractContextManager[object]:
    """A spinner on standard error while a block runs, if a person is watching."""
    screen = console(stderr=True)
    return screen.status(_text(task), spinner="line") if screen.is_terminal else nullcontext()


def say(sentence: str = "", style: str = "") -> None:
    """Print a paragraph, wrapped at spaces."""
    screen = console()
    for line in _text(sentence, style).wrap(screen, min(screen.width, _WIDEST_SENTENCE)):
        line.rstrip()
        screen.print(line)


def warn(sentence: str) -> None:
    """Print a warning that belongs to the result, and so must go wherever the result is sent."""
    say(f"Warning: {sentence}", "yellow")


def print_table(table: Table) -> None:
    """Print a table and an empty line. One too wide comes in parts, each with the first column."""
    screen = console()
    if table.title:
        say(table.title, "bold")
    rows = table.rows
    widths = _least_widths(table, rows)
    for position, columns in enumerate(_parts(widths, screen.width)):
        if position:
            screen.print()
        roomy = _widened(table, rows, {column: widths[column] for column in columns}, screen.width)
        screen.print(_rich_table(table, rows, roomy), crop=False)
    if table.caption:
        say(table.caption, "dim")
    screen.print()


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _least_widths(table: Table, rows: list[list[str]]) -> list[int]:
    widths = []
    for column, (heading, numeric) in enumerate(zip(table.headings, table.numeric, strict=True)):
        cells = max((cell_len(row[column]) for row in rows), default=0)
        word = max(map(cell_len, heading.split()), default=1)
        widths.append(max(min(word, _WIDEST_TEXT), cells if numeric else min(cells, _WIDEST_TEXT)))
    return widths


def _parts(widths: list[int], room: int) -> list[list[int]]:
    parts = [[0]] if widths else []
    for column in range(1, len(widths)):
        used = sum(widths[shown] + _GUTTER for shown in parts[-1])
        if used + widths[column] > room and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(column)
    return parts


def _widened(table: Table, rows: list[list[str]], widths: dict[int, int], room: int) -> dict[int, int]:
    """Spend spare room on unwrapping: first whole cells, then headings onto two lines, then onto one."""
    headings = table.headings
    spare = room - sum(widths.values()) - _GUTTER * (len(widths) - 1)
    wishes = (
        {column: max((cell_len(row[column]) for row in rows), default=0) for column in widths},
        {column: _two_line_width(headings[column]) for column in widths},
        {column: cell_len(headings[column]) for column in widths},
    )
    for wished in wishes:
        wider = {column: max(width, wished[column]) for column, width in widths.items()}
        cost = sum(wider.values()) - sum(widths.values())
        if cost <= spare:
            widths, spare = wider, spare - cost
    return widths


def _two_line_width(heading: str) -> int:
    words = heading.split()
    halves = [(" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(len(words) + 1)]
    return min(max(map(cell_len, pair)) for pair in halves)


def _rich_table(table: Table, rows: list[list[str]], widths: dict[int, int]) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, _GUTTER - 1))
    headings, numeric = table.headings, table.numeric
    for column, width in widths.items():
        heading = _text(headings[column])
        drawn.add_column(
            heading, justify="right" if numeric[column] else "left", width=width, overflow="fold"
        )
    for position, row in enumerate(rows):
        style = "bold" if position in table.highlight else ""
        drawn.add_row(*(_text(row[column]) for column in widths), style=style)
    return drawn
