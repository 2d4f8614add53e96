"""One HTML file that works offline: the answer in words, then sections of text, tables and charts."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from scenarios.core.files import write_text
from sim.output.formats import Table
from sim.report.shared.table_layout import fits_half_a_sheet, is_prose, printed_parts


@dataclass(frozen=True)
class Chart:
    """A figure with a title. Two `half` charts in a row stand side by side."""

    figure: go.Figure
    title: str = ""
    caption: str = ""
    half: bool = False


@dataclass(frozen=True)
class Notice:
    """A paragraph that must not be missed."""

    text: str


@dataclass(frozen=True)
class Menu:
    """Several sets of blocks, of which a menu shows one at a time."""

    prompt: str
    options: Mapping[str, Sequence["Block"]]


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence["Block"]


Block = str | Notice | Table | Chart | Menu | Section


@dataclass(frozen=True, repr=False)
class Page:
    """`lead` is the answer in words, and `facts` are the few figures shown large beneath it."""

    title: str
    lead: str
    sections: Sequence[Section]
    subtitle: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    notices: Sequence[str] = ()

    def html(self) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("sim.report.shared"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters |= {"kind": lambda block: type(block).__name__, "plain_data": _plain_data}
        environment.filters |= {"is_prose": is_prose, "printed_parts": printed_parts, "in_rows": _in_rows}
        return environment.get_template("page.html").render(page=self, plotly=get_plotlyjs())

    def write(self, path: str | Path) -> Path:
        """Write the file in one step, over any that is there."""
        write_text(Path(path), self.html())
        return Path(path)

    def __repr__(self) -> str:
        return f"<Page '{self.title}': {', '.join(section.heading for section in self.sections)}>"


def _in_rows(blocks: Sequence[Block]) -> list[list[Block]]:
    """Two halves share a row on paper, if both fit."""

    def fits(block: Block) -> bool:
        if isinstance(block, Table):
            return block.half and fits_half_a_sheet(block)
        return isinstance(block, Chart) and block.half

    rows: list[list[Block]] = []
    for block in blocks:
        if rows and len(rows[-1]) == 1 and fits(rows[-1][0]) and fits(block):
            rows[-1].append(block)
        else:
            rows.append([block])
    return rows


def _plain_data(figure: go.Figure) -> Any:
    return json.loads(figure.to_json())
