"""`tdcompiler rule`."""

import textwrap
from argparse import Namespace

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.render import aligned
from tdcompiler._diagnostics.wording import closest


def run(arguments: Namespace) -> int:
    from tdcompiler._api.rule_examples import examples_text
    from tdcompiler._api.rules import all_rules, rules_by_topic

    if arguments.code is None:
        for topic, listed in rules_by_topic().items():
            print(f"{topic}:", *aligned([(f"  {r.code}", r.severity) for r in listed]), "", sep="\n")
        return 0
    rules = all_rules()
    if (found := rules.get(arguments.code)) is None:
        near = closest(arguments.code, rules)
        advice = f"did you mean {near}?" if near else "tdcompiler rule lists them all"
        raise UsageError(f"there is no rule {arguments.code}; {advice}")
    print(f"{found.severity}[{found.code}]", textwrap.fill(found.doc, 100), examples_text(found.code), sep="\n\n")
    return 0
