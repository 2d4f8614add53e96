"""From a policy as the user writes it, such as `20,20 cash_floor=-50M`, to a contender in a study."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError

from optim.methods.cut_pool import CutPool
from optim.program.problem import Effort, Problem, RiskLimits
from optim.user_code.modules import found_object
from scenarios.case.schema import Case
from scenarios.core.amounts import dollars, share
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.limits import MAX_BINS
from scenarios.core.records import Amount, Record
from scenarios.core.state import opening_state
from scenarios.futures.specs import build_tree, is_file_tree
from scenarios.markets.tree import Tree
from sim.policies.custom import pack
from sim.policies.evidence import evidence_of
from sim.policies.outlooks import Fixed, Outlook, Rolling, ToEnd
from sim.policies.planner import Strategy
from sim.policies.recipes import Contender, CustomRecipe, HindsightRecipe, Kind, PlannerRecipe
from sim.policies.replace_at_age import ReplaceAtAge

NAMED_POLICIES = ("hindsight", "to-end", "replace-at-age")

_OPTION = re.compile(r"\s+(?:--)?([A-Za-z_][\w-]*)\s*=\s*(\S+)$")
_REFERENCE = re.compile(r"(?!(flat|mean|fan):)(.+\.py|[A-Za-z_][\w.]*):[A-Za-z_]\w*", re.IGNORECASE)
_WORD = re.compile(r"[A-Za-z][A-Za-z_ -]*")


class SolverOptions(Record):
    gap: float
    abs_gap: float = 0.0
    time_limit: float | None = None
    method: str = "auto"


class PlannerOptions(SolverOptions):
    objective: str = "profit"
    cash_floor: float | None = None
    cvar_floor: float | None = None
    confidence: float = 0.95
    reserve_floor: float | None = None
    training: Annotated[int, Field(ge=0, le=1000)] = 4


class ToEndOptions(PlannerOptions):
    bins: Annotated[int, Field(ge=1, le=MAX_BINS)] = 5


class RuleOptions(Record):
    age: Annotated[int, Field(ge=1)] = ReplaceAtAge.age
    cover: Amount = ReplaceAtAge.cover


Options = TypeVar("Options", bound=Record)


@dataclass(frozen=True)
class Setting:
    """What a policy is read against. Files and modules are looked for in `folder` first."""

    case: Case
    years: int
    gap: float
    folder: Path


def read_policy(entry: Any, setting: Setting) -> Contender:
    """`entry` is text, a Tree, a user's object, or a table of one as `policy` with `name` and options."""
    options = dict(entry) if isinstance(entry, Mapping) else {"policy": entry}
    if "policy" not in options:
        message = f"The policy {options} does not say what it is."
        raise InputError(Fault(message, 'Add a tree or a name, as in policy = "20,20".'))
    policy, given_name = options.pop("policy"), options.pop("name", None)
    if isinstance(policy, int | Path):
        policy = str(policy)
    name = str(given_name or " ".join([_name_of(policy), *(f"{k}={v}" for k, v in options.items())]))
    if isinstance(policy, Tree):
        return _planner(name, policy, options, setting)
    if not isinstance(policy, str):
        return _custom(name, policy, options)
    policy = policy.strip()
    while match := _OPTION.search(policy):
        options.setdefault(match[1].replace("-", "_"), _value(match[2]))
        policy = policy[: match.start()]
    return _from_text(name, policy, options, setting)


def _from_text(name: str, policy: str, options: dict[str, Any], setting: Setting) -> Contender:
    keyword = policy.lower().replace("_", "-")
    if keyword == "hindsight":
        solver = _checked(name, SolverOptions, {"gap": setting.gap, **options})
        recipe = HindsightRecipe(Effort(**solver.model_dump()))
        return Contender(name, "hindsight", _definition(keyword, solver), recipe, setting.years**2)
    if keyword == "replace-at-age":
        rule = _checked(name, RuleOptions, options)
        return Contender(name, "rule", _definition(keyword, rule), ReplaceAtAge(rule.age, rule.cover))
    if keyword == "to-end":
        chosen = _checked(name, ToEndOptions, {"gap": setting.gap, **options})
        return _planning_on(name, keyword, ToEnd(chosen.bins, setting.years), chosen, setting)
    if _REFERENCE.fullmatch(policy):
        with found_object(policy, [setting.folder, Path()]) as source:
            return _custom(name, source, options)
    if _WORD.fullmatch(policy):
        remedy = f"{suggest(policy, NAMED_POLICIES)} A tree, such as 20,20, and module:object work too."
        raise InputError(Fault(f"There is no policy '{policy}'.", remedy))
    if is_file_tree(policy):
        beside = setting.folder / policy
        return _planner(
            name, build_tree(setting.case, beside if beside.is_file() else policy), options, setting
        )
    return _planner(name, policy, options, setting)


def _planner(name: str, tree: str | Tree, options: dict[str, Any], setting: Setting) -> Contender:
    chosen = _checked(name, PlannerOptions, {"gap": setting.gap, **options})
    if isinstance(tree, str):
        return _planning_on(name, tree, Rolling(tree), chosen, setting)
    future = [(sorted(node.multipliers.items()), node.children, node.probabilities) for node in tree.nodes]
    digest = hashlib.sha256(repr(future).encode()).hexdigest()
    return _planning_on(name, f"fixed tree {digest}", Fixed(tree), chosen, setting)


def _planning_on(
    name: str, spec: str, outlook: Outlook, options: PlannerOptions, setting: Setting
) -> Contender:
    effort = Effort(**options.model_dump(include=set(SolverOptions.model_fields)))
    limits = RiskLimits(**options.model_dump(include=set(RiskLimits.__dataclass_fields__)))
    state = opening_state(setting.case)
    tree = outlook.tree(setting.case, state)
    problem = Problem(setting.case, tree, state, options.objective, limits)  # type: ignore[arg-type]
    is_exact = effort.method == "auto" and not (effort.gap or effort.abs_gap)
    uses_cuts = effort.method in ("auto", "decomposition") and not is_exact
    training = (
        options.training
        if uses_cuts and isinstance(outlook, Rolling | ToEnd) and CutPool.serves(problem)
        else 0
    )
    recipe = PlannerRecipe(Strategy(outlook, effort, problem.objective, limits), training)
    kind: Kind = "stochastic" if tree.scenarios > 1 else "deterministic"
    return Contender(name, kind, _definition(spec, options), recipe, len(tree.nodes) * tree.years)


def _custom(name: str, source: Any, options: dict[str, Any]) -> Contender:
    evidence = evidence_of(source, options)
    recipe = CustomRecipe(pack(name, source, options, evidence))
    return Contender(name, "custom", {"code": evidence.identity}, recipe, evidence=evidence)


def _definition(spec: str, options: Record) -> dict[str, Any]:
    return {"policy": spec, **options.model_dump(exclude_none=True)}


def _name_of(policy: Any) -> str:
    if isinstance(policy, str):
        return policy
    return policy.spec if isinstance(policy, Tree) else getattr(policy, "__name__", type(policy).__name__)


def _value(text: Any) -> Any:
    """A whole number, a sum such as -50M, a share such as 95%, or else the text itself."""
    if not isinstance(text, str):
        return text
    for parse in (int, dollars, share):
        with suppress(ValueError):
            return parse(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _checked(name: str, record: type[Options], options: Mapping[str, Any]) -> Options:
    try:
        return record.model_validate({key: _value(value) for key, value in options.items()})
    except ValidationError as error:
        faults = []
        for detail in error.errors():
            key = str(detail["loc"][0])
            if detail["type"] == "extra_forbidden":
                faults.append(Fault(f"'{name}' has no option '{key}'.", suggest(key, record.model_fields)))
            else:
                faults.append(Fault(f"'{name}' has {key} = {detail['input']!r}.", f"{detail['msg']}."))
        raise InputError(*faults) from None
