"""`fleethorizon tree`."""

from typing import Annotated

import typer

from sim.cli.shared import options
from sim.cli.shared.shell import print_json, tell


def command(
    case: options.CaseArgument,
    tree: options.TreeOption = options.DEFAULT_TREE,
    show: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="status, or a multiplier such as demand.",
            show_default="the first that varies",
        ),
    ] = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Describe a scenario tree or lattice, and draw it with --out tree.html."""
    options.check_out(out, overwrite, case, tree)

    from scenarios.case.load import load_case
    from scenarios.futures.specs import build_tree
    from sim.output.terminal import print_table, say
    from sim.report.tree import tables as tree_tables

    company = load_case(case)
    futures, start_year = (
        tree_tables.with_trends(company, build_tree(company, tree)),
        company.settings.start_year,
    )
    quantity = tree_tables.choose_quantity(futures, show)
    for notice in company.notices:
        tell(notice)
    if as_json:
        print_json(tree_tables.tree_fields(company, futures, quantity))
    else:
        print_table(tree_tables.year_table(futures, start_year, quantity))
        say(tree_tables.describe(company, futures))
    if out:
        from sim.report.shared.output import write_output
        from sim.report.tree.page import tree_page

        sheets = {
            "nodes": tree_tables.node_frame(futures, start_year),
            "branches": tree_tables.branch_frame(futures),
        }
        write_output(out, sheets, lambda: tree_page(company, futures, quantity))
        tell(f"Wrote {out}")
    elif not as_json:
        tell("Add --out tree.html to draw it.")
