"""Write the reference from the code, in place of each page's `<!-- generated -->` line."""

import importlib
import inspect
import re
from typing import get_args, get_origin

import typer
from pydantic import BaseModel

from scenarios.deployment import schema as deployment
from scenarios.features import catalogue as renewal
from scenarios.tables.columns import SPREAD, columns_of
from sim.cli import build_app

MARK = "<!-- generated -->"
PACKAGES = ("scenarios", "optim", "sim")


def api():
    for package in map(importlib.import_module, PACKAGES):
        yield f"## `{package.__name__}`\n\n{package.__doc__}"
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            yield f"```{{eval-rst}}\n.. {directive(getattr(package, name))}:: {package.__name__}.{name}\n```"


def directive(member):
    if inspect.isclass(member):
        return "autoexception" if issubclass(member, BaseException) else "autoclass"
    return "autofunction" if callable(member) else "autodata"


def tidy_signature(app, kind, name, member, options, signature, returns):
    """Sphinx cannot parse a default such as a data class's `<factory>`, and would show raw module paths."""
    return (re.sub(r"<[^<>]*>", "...", signature), returns) if signature else None


def commands():
    program = typer.main.get_command(build_app())
    yield from command_section("fleethorizon", program, " COMMAND")
    for name, command in program.commands.items():
        yield from command_section(f"fleethorizon {name}", command)


def command_section(name, command, ending=""):
    shown = [parameter for parameter in command.params if not parameter.hidden]
    arguments = [parameter for parameter in shown if parameter.param_type_name == "argument"]
    usage = "".join(f" {spelling(a)}" if a.required else f" [{spelling(a)}]" for a in arguments)
    yield f"## `{name}`\n\n{escaped(command.help or '')}\n\n```text\n{name}{usage} [OPTIONS]{ending}\n```"
    rows = [(f"`{spelling(p)}`", flag_default(p), flag_meaning(p)) for p in shown]
    yield table(("argument or flag", "default", "meaning"), rows)


def spelling(parameter):
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value.strip("[]")
    flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag or parameter.count else f"{flags} {value}"


def flag_default(parameter):
    if parameter.required:
        return "required"
    if isinstance(parameter.show_default, str):
        return escaped(parameter.show_default)
    return "" if parameter.default is False else default(parameter.default)


def flag_meaning(parameter):
    meaning = escaped(parameter.help or "")
    return (
        f"{meaning} May be repeated." if parameter.multiple and "repeat" not in meaning.lower() else meaning
    )


def columns():
    kinds = (
        ("A renewal case", renewal.Settings, renewal.TABLES),
        ("A deployment instance", deployment.Prices, deployment.TABLES),
    )
    for title, settings, tables in kinds:
        yield f"## {title}"
        yield from record_sections("case.toml", settings, "key")
        for name, record in tables.items():
            yield from record_sections(f"{name}.csv", record, "column")


def record_sections(title, record, heading, prefix=""):
    """A table of the record's own values, then one for each section within it."""
    rows, sections = [], []
    for column in columns_of(record):
        annotation = record.model_fields[column.field].annotation
        if inner := record_within(annotation):
            sections.append((prefix + column.name, get_origin(annotation), inner))
        else:
            name = column.name + ("_<cargo>" if column.per_cargo else "")
            name = "<multiplier>" if column.field == SPREAD else name
            value = "required" if column.required else default(column.default)
            value += f" with {column.needed_with}" if column.needed_with else ""
            rows.append((f"`{name}`", escaped(column.unit), value, escaped(column.note)))
    yield f"### `{title}`"
    yield table((heading, "unit", "default", "meaning"), rows)
    for key, container, inner in sections:
        path = f"{key}.NAME" if container is dict else key
        section = f"[[{path}]]" if container in (tuple, list) else f"[{path}]"
        yield from record_sections(section, inner, heading, f"{path}.")


def record_within(annotation):
    if not get_origin(annotation) and inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(record_within, get_args(annotation))), None)


def default(value):
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return str(value).removesuffix(".0")
    return f"`{value}`" if value else ""


def escaped(text):
    """Help is plain text, so nothing in it may be read as Markdown."""
    return re.sub(r"([\\*_<\[])", r"\\\1", " ".join(text.split()))


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


WRITERS = {"api": api, "commands": commands, "columns": columns}


def fill_in(app, page, source):
    if page in WRITERS:
        introduction, rest = source[0].split(MARK)
        source[0] = introduction + "\n\n".join(WRITERS[page]()) + rest


def setup(app):
    app.connect("source-read", fill_in)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("env-get-outdated", lambda *_: list(WRITERS))  # The code may have changed.
    return {"parallel_read_safe": True}
