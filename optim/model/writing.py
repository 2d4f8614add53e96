"""One node's whole model: each feature's rows in turn, and the user's rules."""

import importlib
import re
import traceback

from pyomo.common.errors import PyomoException

from optim.errors import ModelError
from optim.model.shape import Shape
from optim.model.year import Year
from optim.user_code.rules import Rule, rule_fault
from scenarios.features.catalogue import FEATURES, FIRST_AFTER_RULES

_NEEDS_A_NUMBER = re.compile(
    r"Cannot convert non-constant|Implicit conversion of Pyomo|"
    r"(for (//|%|divmod)|__round__|__trunc__|as an integer).*(Expression|VarData)|"
    r"(Expression|VarData).*(__round__|__trunc__|as an integer)"
)
"""What Python and Pyomo say when a symbol stands where only a number can."""
_WRITERS = {
    each.name: importlib.import_module(f"optim.model.{each.name}").write for each in FEATURES if each.has_rows
}


def write_year(shape: Shape) -> Year:
    year = Year(shape)
    for name, write in _WRITERS.items():
        if name == FIRST_AFTER_RULES:
            for rule in shape.rules:
                _write_rule(year, rule)
        write(year)
    return year


def _write_rule(year: Year, rule: Rule) -> None:
    try:
        year._write_rule(rule.name, rule)
    except ModelError as error:
        raise rule_fault(rule.name, year.calendar_year, str(error)) from None
    except Exception as error:
        if isinstance(error, PyomoException | TypeError) and _NEEDS_A_NUMBER.search(str(error)):
            message = (
                "It is not linear: it uses a decision or the market in an if, max, min or the like. "
                "Use a variable and year.require, or put what depends on the market in "
                "year.market(lambda terms: …). Write a <= n <= b as two conditions."
            )
        else:
            lines = [
                frame.lineno
                for frame in traceback.extract_tb(error.__traceback__)
                if rule.wrote(frame.filename)
            ]
            message = f"{type(error).__name__}: {error}{f' (line {lines[-1]})' if lines else ''}."
        raise rule_fault(rule.name, year.calendar_year, message) from error
