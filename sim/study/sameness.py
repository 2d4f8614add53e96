"""Whether a user's policy or rule may go on from the results that a folder holds under its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from optim.user_code.rules import UNKNOWN
from scenarios.core.errors import Fault
from sim.policies.evidence import Evidence
from sim.study.manifest import IDENTITY, Manifest

_REMEDY = (
    "If it decides as before, pass --same-policies (same_policies=True in Python). Otherwise give it another "
    "name, choose another --out, or pass --overwrite to delete the folder's results."
)
_RULE_REMEDY = "If it is as before, pass --same-policies (same_policies=True). If not, choose another --out."
_CLOCK_SLACK = 0.5
"""Seconds. Files that were copied together differ by less."""


@dataclass(frozen=True)
class Claims:
    """The evidence for each of the user's policies, by name. `same_policies` vouches for them all."""

    evidence: Mapping[str, Evidence] = field(default_factory=dict)
    same_policies: bool = False


def matched(
    asked: Manifest,
    stored: Manifest,
    claims: Claims,
    saved_at: Callable[[str], float],
    notify: Callable[[str], None],
) -> tuple[Manifest, list[Fault]]:
    """`asked`, with the user's policies led to their stored results, and a fault for each in doubt."""
    policies, faults = dict(asked.policies), []
    for name, evidence in claims.evidence.items():
        if name not in stored.policies or stored.policies[name].kind != "custom":
            continue
        then = stored.policies[name].definition
        doubt = _doubt(name, then, evidence, saved_at)
        if doubt and claims.same_policies:
            notify(f"'{name}' goes on from its saved results, as you say that it is the same.")
        elif doubt:
            faults.append(Fault(f"This folder holds {doubt}.", _REMEDY))
        policies[name] = policies[name].model_copy(
            update={"definition": then | {IDENTITY: evidence.identity}}
        )
    rules = dict(asked.rules)
    for name in sorted(rules.keys() & stored.rules.keys()):
        if rules[name].startswith(UNKNOWN) and stored.rules[name].startswith(UNKNOWN):
            rules[name] = stored.rules[name]
            if claims.same_policies:
                notify(f"The rule '{name}' is taken to be the same, as you say.")
            else:
                message = f"The rule '{name}' holds something that cannot be compared with the saved study's."
                faults.append(Fault(message, _RULE_REMEDY))
    return asked.model_copy(update={"policies": policies, "rules": rules}), faults


def _doubt(name: str, then: Mapping[str, str], now: Evidence, saved_at: Callable[[str], float]) -> str:
    unsure = f"results of '{name}', which cannot be shown to be the same policy"
    if now.doubt:
        return f"{unsure}: it holds something that cannot be compared ({now.doubt})"
    if IDENTITY in then:
        return "" if then[IDENTITY] == now.identity else f"'{name}' with another code, data or options"
    if then != now.early or not now.early_is_enough:
        return f"{unsure}: it has changed, or the earlier version that saved them recorded too little of it"
    if newer := [file for file in now.other_files if file.stat().st_mtime > saved_at(name) + _CLOCK_SLACK]:
        return f"{unsure}: it uses {newer[0]}, which is newer than they are"
    return ""
