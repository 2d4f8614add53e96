"""Build the site from the Markdown that a code host shows, so that no page needs Sphinx's own syntax."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.util import logging

INLINE_MATH = re.compile(r"\$`([^`]+)`\$")
GROUP = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.MULTILINE)
LISTED_PAGE = re.compile(r"^- \[(.+?)\]\((\S+?)\.md\)", re.MULTILINE)


def translate(app, page, source):
    source[0] = INLINE_MATH.sub(r"{math}`\1`", source[0])
    if page == app.config.root_doc:
        source[0] += sidebar(source[0])


def sidebar(index):
    """Each heading of the index with a list of pages becomes a group. A page in none fails the build."""
    groups = ""
    for caption, text in GROUP.findall(index):
        if pages := "".join(f"{title} <{page}>\n" for title, page in LISTED_PAGE.findall(text)):
            groups += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}```\n"
    return groups


def mathml(node, display):
    """Browsers set MathML themselves, so the mathematics needs no script and no network."""
    markup = convert(node.astext(), display=display)
    for unknown in re.findall(r"\\[A-Za-z]+", markup):
        logging.getLogger(__name__).warning("Unknown LaTeX command %s", unknown, location=node)
    return markup


def write_inline(writer, node):
    writer.body.append(mathml(node, "inline"))
    raise nodes.SkipNode


def write_block(writer, node):
    writer.body.append(f'<div class="math">{mathml(node, "block")}</div>\n')
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", translate)
    app.add_html_math_renderer("mathml", (write_inline, None), (write_block, None))
    app.add_lexer("csv", TextLexer)
    return {"parallel_read_safe": True}
