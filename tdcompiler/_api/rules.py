"""The catalogue of rules, for `tdcompiler rule` and `docs/rules.md`."""

import importlib
import pkgutil
from collections.abc import Iterator

from tdcompiler._diagnostics.rule import RULES, Rule

# Rules are declared beside the code that detects them, so all of it must be loaded first.
_STAGES = {
    "Files and tables": ["_read", "_irt", "_project", "_pipeline"],
    "Syntax": ["_parse"],
    "Names, types and rows": ["_expr", "_check"],
    "The blueprint as a whole": ["_lint"],
    "Forms and the solver": ["_forms", "_solve.explain", "_solve.keep", "_solve.ordering"],
}


def rules_by_topic() -> dict[str, list[Rule]]:
    """The rules under each heading of the rules page, in the order of their codes."""
    topic_of: dict[Rule, str] = {}
    for topic, names in _STAGES.items():
        for name in names:
            for rule in _rules_named_in(name):
                topic_of.setdefault(rule, topic)  # a later stage may import an earlier one's rule
    ordered = [RULES[code] for code in sorted(RULES)]
    return {topic: [rule for rule in ordered if topic_of[rule] == topic] for topic in _STAGES}


def _rules_named_in(stage_name: str) -> Iterator[Rule]:
    stage = importlib.import_module(f"tdcompiler.{stage_name}")
    modules = [stage]
    for found in pkgutil.walk_packages(getattr(stage, "__path__", []), f"{stage.__name__}."):
        modules.append(importlib.import_module(found.name))
    for module in modules:
        yield from (value for value in vars(module).values() if isinstance(value, Rule))


def all_rules() -> dict[str, Rule]:
    """Every rule, by its code."""
    return {rule.code: rule for rules in rules_by_topic().values() for rule in rules}
