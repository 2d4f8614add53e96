"""`fleethorizon check`."""

from sim.cli.shared import options
from sim.cli.shared.shell import print_json, tell


def command(case: options.CaseArgument, as_json: options.JsonOption = False) -> None:
    """Say what was read from a case, how capacity compares with demand, and what looks wrong."""
    from sim.checks.renewal import check
    from sim.report.check.text import check_fields, print_check

    found = check(case)
    for notice in found.notices:
        tell(notice)
    if as_json:
        print_json(check_fields(found))
    else:
        print_check(found)
