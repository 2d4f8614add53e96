"""`fleethorizon check`."""

from sim.cli import options
from sim.cli.shell import print_json, tell


def command(case: options.CaseArgument, as_json: options.JsonOption = False) -> None:
    """Say what was read from a case, how capacity compares with demand, and what looks wrong."""
    from sim.inputs.check import check
    from sim.inputs.check_report import check_fields, print_check

    found = check(case)
    for notice in found.notices:
        tell(notice)
    if as_json:
        print_json(check_fields(found))
    else:
        print_check(found)
