"""`tdcompiler match`."""

from argparse import Namespace
from pathlib import Path

from tdcompiler._cli.show import say, show
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.render import printable
from tdcompiler._diagnostics.wording import count


def run(options: Namespace) -> int:
    from tdcompiler._api.conditions import find_matches
    from tdcompiler._cli.inputs import announce
    from tdcompiler._project import Tables, discover_bank

    found = Tables() if options.items else discover_bank(Path())
    if not (items := options.items or found.items):
        raise UsageError("the item table is needed: name it with --items")
    announce(Tables(found.items, origin=found.origin))
    ids, diagnostics = find_matches(options.condition, items, options.encoding or found.encoding)
    show(diagnostics, options)
    print("".join(f"{printable(name)}\n" for name in ids), end="", flush=True)
    say(f"{count(len(ids), 'item')} {'matches' if len(ids) == 1 else 'match'}")
    return 0
