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
        return environment.get_template("page.html").render(page=self, plotly=get_plotlyjs())

    def write(self, path: str | Path) -> Path:
        """Write the file in one step, over any that is there."""
        write_text(Path(path), self.html())
        return Path(path)

    def __repr__(self) -> str:
        return f"<Page '{self.title}': {', '.join(section.heading for section in self.sections)}>"


def _plain_data(figure: go.Figure) -> Any:
    return json.loads(figure.to_json())
