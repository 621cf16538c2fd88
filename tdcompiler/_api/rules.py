"""The catalogue of rules, for `tdcompiler rule` and `docs/rules.md`."""

import importlib
import pkgutil

from tdcompiler._diagnostics.rule import RULES, Rule

# Rules are declared beside the code that detects them, so all of it must be loaded first.
_STAGES = {
    "Files and tables": ["_read", "_irt", "_project", "_pipeline"],
    "Syntax": ["_parse"],
    "Names, types and rows": ["_expr", "_check"],
    "The blueprint as a whole": ["_lint"],
    "Forms and the solver": ["_forms", "_solve"],
}


def rules_by_topic() -> dict[str, list[Rule]]:
    topic_of: dict[Rule, str] = {}
    for topic, names in _STAGES.items():
        for name in names:
            stage = importlib.import_module(f"tdcompiler.{name}")
            inner = pkgutil.walk_packages(getattr(stage, "__path__", []), f"{stage.__name__}.")
            for module in [stage, *(importlib.import_module(found.name) for found in inner)]:
                for value in vars(module).values():
                    if isinstance(value, Rule):
                        topic_of.setdefault(value, topic)
    ordered = [RULES[code] for code in sorted(RULES)]
    return {topic: [rule for rule in ordered if topic_of[rule] == topic] for topic in _STAGES}


def all_rules() -> dict[str, Rule]:
    return {rule.code: rule for rules in rules_by_topic().values() for rule in rules}
