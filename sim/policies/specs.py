"""From a policy as the user writes it, such as `20,20 cash_floor=-50M`, to a contender in a study."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal, get_origin

from pydantic import Field, ValidationError, create_model

from optim.methods.cut_pool import CutPool
from optim.options import LINEARISATIONS, Effort, Options, RiskLimits
from optim.planning.choice import wants_exactness
from optim.program.problem import Problem
from optim.user_code.modules import REFERENCE, found_object, split_options
from optim.user_code.rules import Rule
from optim.whole_life.course import POINTS
from optim.whole_life.policy import TrainedPolicy, lessons_of
from optim.whole_life.storage import read_lessons, rule_identities
from optim.whole_life.training import Lessons
from scenarios.case.schema import Case, opening_state
from scenarios.core.amounts import typed_value
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.inputs import protect
from scenarios.core.limits import MAX_BINS
from scenarios.core.records import Amount, Record
from scenarios.futures.specs import build_tree, is_file_tree
from scenarios.markets.tree import Tree
from sim.policies.custom import pack
from sim.policies.evidence import evidence_of
from sim.policies.outlooks import Fixed, Outlook, Rolling, ToEnd
from sim.policies.planner import Strategy
from sim.policies.recipes import (
    BoundRecipe,
    Contender,
    CustomRecipe,
    HindsightRecipe,
    Kind,
    PlannerRecipe,
    TrainedRecipe,
)
from sim.policies.replace_at_age import ReplaceAtAge

NAMED_POLICIES = ("trained", "bound", "hindsight", "to-end", "replace-at-age")

_WORD = re.compile(r"[A-Za-z][A-Za-z_ -]*")


_STORED_ALWAYS = ("gap", "abs_gap", "method", "objective", "confidence", "training", "bins", "age", "cover")
"""In a policy's definition even at their defaults. Others are left out then, so old studies match."""


def _record_of(group: type[Effort], **more: Any) -> Any:
    """A policy's options, from those of a solve. Rules hold for a whole study, and so are not among them."""
    own = {
        f.name: (str if get_origin(f.type) is Literal else f.type, f.default)
        for f in fields(group)
        if f.name != "rules"
    }
    return create_model(f"Policy{group.__name__}", __base__=Record, **own, **more)  # type: ignore[call-overload]


_TRAINING = (Annotated[int, Field(ge=0, le=1000)], 4)
HindsightOptions = _record_of(Effort)
PlannerOptions = _record_of(Options, training=_TRAINING)
ToEndOptions = _record_of(Options, training=_TRAINING, bins=(Annotated[int, Field(ge=1, le=MAX_BINS)], 5))


class AgeOptions(Record):
    age: Annotated[int, Field(ge=1)] = ReplaceAtAge.age
    cover: Amount = ReplaceAtAge.cover


class TrainedOptions(Record):
    cash_floor: float | None = None
    reserve_floor: float | None = None
    points: int = POINTS
    passes: int | None = None


@dataclass(frozen=True)
class Setting:
    """What a policy is read against. Files and modules are looked for in `folder` first."""

    case: Case
    years: int
    gap: float
    folder: Path
    rules: tuple[Rule, ...] = ()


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
    if isinstance(policy, TrainedPolicy):
        return _trained_before(name, lessons_of(policy), options, setting)
    if not isinstance(policy, str):
        return _custom(name, policy, options)
    policy, written = split_options(policy)
    options = written | options
    return _from_text(name, policy, options, setting)


def _from_text(name: str, policy: str, options: dict[str, Any], setting: Setting) -> Contender:
    keyword = policy.lower().replace("_", "-")
    if keyword == "hindsight":
        solver = _checked(name, HindsightOptions, {"gap": setting.gap, **options})
        _check_method(name, solver.method, "profit")
        recipe = HindsightRecipe(Effort(**solver.model_dump()))
        return Contender(name, "hindsight", _definition(keyword, solver), recipe, setting.years**2)
    if keyword == "trained":
        return _trained(name, options, setting)
    if keyword == "bound":
        _refuse_options(name, options, "It bounds every policy, whatever that one's options are.")
        return Contender(name, "bound", {"policy": keyword}, BoundRecipe())
    if keyword.endswith(".npz"):
        path = beside if (beside := setting.folder / policy).is_file() else Path(policy).expanduser()
        protect(path)
        return _trained_before(name, read_lessons(path, setting.case, setting.rules), options, setting)
    if keyword == "replace-at-age":
        rule = _checked(name, AgeOptions, options)
        return Contender(name, "rule", _definition(keyword, rule), ReplaceAtAge(rule.age, rule.cover))
    if keyword == "to-end":
        chosen = _checked(name, ToEndOptions, {"gap": setting.gap, **options})
        return _planning_on(name, keyword, ToEnd(chosen.bins, setting.years), chosen, setting)
    if REFERENCE.fullmatch(policy):
        with found_object(policy, [setting.folder, Path()], "policy") as source:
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


def _planning_on(name: str, spec: str, outlook: Outlook, chosen: Any, setting: Setting) -> Contender:
    options = Options(**chosen.model_dump(include=set(Options.__dataclass_fields__)))
    _check_method(name, options.method, options.objective)
    strategy, state = Strategy(outlook, options, setting.rules), opening_state(setting.case)
    tree = outlook.tree(setting.case, state)
    problem = Problem(setting.case, tree, state, options.objective, strategy.limits(setting.case))
    is_exact = options.method == "auto" and wants_exactness(options)
    uses_cuts = options.method in ("auto", "decomposition") and not is_exact
    training = (
        chosen.training
        if uses_cuts and isinstance(outlook, Rolling | ToEnd) and CutPool.serves(problem)
        else 0
    )
    recipe = PlannerRecipe(strategy, training)
    kind: Kind = "stochastic" if tree.scenarios > 1 else "deterministic"
    return Contender(name, kind, _definition(spec, chosen), recipe, len(tree.nodes) * tree.years)


def _check_method(name: str, method: str, objective: str) -> None:
    """Before the study starts, or each replication would fail by itself."""
    if method in LINEARISATIONS and objective == "profit":
        message = f"'{name}' maximises profit, but the Charnes–Cooper method maximises ROCE."
        raise InputError(Fault(message, "Leave out the method, or plan on a tree with objective=roce."))


def _trained(name: str, options: dict[str, Any], setting: Setting) -> Contender:
    if unsound := [key for key in ("cvar_floor", "confidence", "objective") if key in options]:
        message = (
            f"'{name}' cannot take {unsound[0]}: a CVaR or a ROCE is not a sum over the years of one market."
        )
        raise InputError(Fault(message, "Use cash_floor or reserve_floor, or plan on a tree such as 10,10."))
    chosen = _checked(name, TrainedOptions, options)
    limits = RiskLimits(cash_floor=chosen.cash_floor, reserve_floor=chosen.reserve_floor)
    recipe = TrainedRecipe(limits, chosen.points, chosen.passes)
    recipe.course(setting.case, setting.years, setting.rules)  # It checks the sizes.
    return Contender(name, "trained", _definition("trained", chosen), recipe)


def _trained_before(name: str, lessons: Lessons, options: dict[str, Any], setting: Setting) -> Contender:
    course = lessons.course
    _refuse_options(name, options, "It is trained already.")
    if course.years != setting.years:
        message = f"'{name}' was trained for {course.years} years, and the study runs for {setting.years}."
        raise InputError(Fault(message, "It plans for its last year, so give both the same."))
    if rule_identities(course.rules) != rule_identities(setting.rules):
        raise InputError(
            Fault(f"'{name}' was trained under other rules than the study's.", "Give both the same.")
        )
    cuts = hashlib.sha256(b"".join(worth.cuts.tobytes() for worth in lessons.worths)).hexdigest()
    definition = {**course.choices, "policy": f"trained {cuts}"}
    return Contender(name, "trained", definition, TrainedRecipe(lessons=lessons))


def _refuse_options(name: str, options: Mapping[str, Any], why: str) -> None:
    if options:
        raise InputError(Fault(f"'{name}' has no option '{next(iter(options))}'.", why))


def _custom(name: str, source: Any, options: dict[str, Any]) -> Contender:
    evidence = evidence_of(source, options)
    recipe = CustomRecipe(pack(name, source, options, evidence))
    return Contender(name, "custom", {"code": evidence.identity}, recipe, evidence=evidence)


def _definition(spec: str, options: Record) -> dict[str, Any]:
    usual = options.model_dump(include=set(_STORED_ALWAYS))
    return {"policy": spec, **usual, **options.model_dump(exclude_defaults=True)}


def _name_of(policy: Any) -> str:
    if isinstance(policy, str):
        return policy
    return policy.spec if isinstance(policy, Tree) else getattr(policy, "__name__", type(policy).__name__)


def _checked(name: str, record: type[Record], options: Mapping[str, Any]) -> Any:
    try:
        return record.model_validate({key: typed_value(value) for key, value in options.items()})
    except ValidationError as error:
        faults = []
        for detail in error.errors():
            key = str(detail["loc"][0])
            if detail["type"] == "extra_forbidden":
                faults.append(Fault(f"'{name}' has no option '{key}'.", suggest(key, record.model_fields)))
            else:
                faults.append(Fault(f"'{name}' has {key} = {detail['input']!r}.", f"{detail['msg']}."))
        raise InputError(*faults) from None
