"""Clean files written again as people save them. Shares no code with the reader."""

import csv
import datetime
import io
import re
import shutil
import zipfile
from dataclasses import dataclass, replace
from decimal import Decimal
from xml.sax.saxutils import escape

import pytest
from hypothesis import strategies as st
from openpyxl import Workbook

from scenarios.core.errors import InputError
from tests import known

MONEY = {"newbuild_price", "opex", "port_cost", "scrap_value", "instalment"}
SHARES = {"growth", "opex_ageing", "fuel_ageing", "probability", "status"}
YEARS = {"built", "year"}
NAMES = {"class", "trade", "origin", "destination", "node", "parent", "ship"}


@dataclass(frozen=True)
class Form:
    encoding: str = "utf-8"
    separator: str = ","
    line_end: str = "\n"
    decimal: str = "."
    thousands: str = ""
    currency: str = "{}"
    percent: bool = False
    heading: str = "{}"
    shout: bool = False
    title: bool = False
    gaps: bool = False
    totals: bool = False
    flags: tuple = ("yes", "no")
    date: str = "%Y"
    reverse: bool = False
    workbook: bool = False


@st.composite
def forms(draw):
    decimal = draw(st.sampled_from(".,"))
    choices = {
        "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"],
        "separator": [",", ";", "\t"],
        "line_end": ["\n", "\r\n", "\r"],
        "thousands": ["", " ", "\xa0", "'", "," if decimal == "." else "."],
        "currency": ["{}", "${}", "{} USD", "US$ {}"],
        "heading": ["{}", " {} "],
        "flags": [("yes", "no"), ("TRUE", "FALSE"), ("1", "0"), ("Y", "N")],
        "date": ["%Y", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %Y", "%d %B %Y"],
    }
    switches = ["percent", "shout", "title", "gaps", "totals", "reverse", "workbook"]
    values = {name: draw(st.sampled_from(options)) for name, options in choices.items()}
    return Form(decimal=decimal, **values, **{name: draw(st.booleans()) for name in switches})


def _cell(form, column, text):
    if not text or column in NAMES:
        return f" {text.upper()} " if form.shout and column == "parent" else text
    if text in ("yes", "no"):
        return form.flags[text == "no"]
    if column in YEARS:
        date = datetime.date(int(text), 3, 4)
        return date if form.workbook else date.strftime(form.date)
    if form.workbook:
        return float(text)
    as_percent = form.percent and column in SHARES
    digits = f"{Decimal(text) * 100 if as_percent else Decimal(text):,f}"
    digits = re.sub("[.,]", lambda mark: form.decimal if mark[0] == "." else form.thousands, digits)
    return f"{digits}%" if as_percent else form.currency.format(digits) if column in MONEY else digits


def save_as(form, clean, destination):
    """Write the CSV file `clean` in this form, and return the path, whose ending may differ."""
    columns, *rows = csv.reader(clean.read_text().splitlines())
    headings = [
        form.heading.format(name.replace("_", " ").title() if form.shout else name) for name in columns
    ]
    form = replace(form, currency="{}") if "node" in columns else form  # A tree's prices are multipliers.
    body = [[_cell(form, *pair) for pair in zip(columns, row, strict=True)] for row in rows]
    if form.totals:
        body.append(["Total", *("" if name in NAMES | {"optional"} else "17" for name in columns[1:])])
    if form.gaps:
        body[1:1] = [[], [""] * len(columns)]
    table = [row[::-1] if form.reverse else row for row in (headings, *body)]
    if form.title:
        table[:0] = [["Rederi Sjø, plan 2026"], []]
    if form.workbook:
        return write_sheets(destination.with_suffix(".xlsx"), {"Sheet1": table})
    text = io.StringIO()
    csv.writer(text, delimiter=form.separator, lineterminator=form.line_end).writerows(table)
    destination.write_bytes(text.getvalue().encode(form.encoding))
    return destination


def write_sheets(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def case_with(folder, base="tiny", **files):
    """A copy of a known case with some files replaced. `case` is appended to case.toml."""
    shutil.copytree(known.folder(base), folder, dirs_exist_ok=True)
    for name, content in files.items():
        if name == "case":
            (folder / "case.toml").write_text((folder / "case.toml").read_text() + content)
        else:
            (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def faults_of(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return caught.value.faults


def write_ods(path, rows):
    def cell(value):
        if isinstance(value, str):
            return f"<table:table-cell><text:p>{escape(value)}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
