"""`tdcompiler match`."""

from argparse import Namespace

from tdcompiler._api.conditions import find_matches
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import say, show
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.render import printable
from tdcompiler._diagnostics.wording import count


def run(arguments: Namespace) -> int:
    sources = sources_of(None, arguments)
    if sources.options.bank.items is None:
        raise UsageError("the item table is needed: name it with --items")
    ids, diagnostics = find_matches(arguments.condition, sources)
    show(diagnostics, arguments)
    print("".join(f"{printable(name)}\n" for name in ids), end="", flush=True)
    say(f"{count(len(ids), 'item')} {'matches' if len(ids) == 1 else 'match'}")
    return 0
