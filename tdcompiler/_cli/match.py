"""`tdcompiler match`."""

from argparse import Namespace

from tdcompiler._cli.show import say, show
from tdcompiler._diagnostics.render import printable
from tdcompiler._diagnostics.wording import count


def run(options: Namespace) -> int:
    from tdcompiler._api.conditions import find_matches
    from tdcompiler._cli.inputs import bank_sources

    ids, diagnostics = find_matches(options.condition, bank_sources(options))
    show(diagnostics, options)
    print("".join(f"{printable(name)}\n" for name in ids), end="", flush=True)
    say(f"{count(len(ids), 'item')} {'matches' if len(ids) == 1 else 'match'}")
    return 0
