"""`match`, `rule`, `example` and `lsp`."""

import gc
import textwrap
from argparse import Namespace
from pathlib import Path

from tdcompiler._cli.show import say, show
from tdcompiler._diagnostics.render import aligned, printable
from tdcompiler._diagnostics.wording import closest, count
from tdcompiler._files import replacing


def match(options: Namespace) -> int:
    from tdcompiler._api.checking import matched
    from tdcompiler._cli.inputs import announce
    from tdcompiler._project import Tables, discover_bank

    found = Tables() if options.items else discover_bank(Path())
    if not (items := options.items or found.items):
        raise ValueError("the item table is needed: name it with --items")
    announce(Tables(found.items, origin=found.origin))
    ids, diagnostics = matched(options.condition, items, options.encoding or found.encoding)
    show(diagnostics, options)
    print("".join(f"{printable(name)}\n" for name in ids), end="", flush=True)
    say(f"{count(len(ids), 'item')} {'matches' if len(ids) == 1 else 'match'}")
    return 0


def rule(options: Namespace) -> int:
    from tdcompiler._api.rules import all_rules, rules_by_topic

    if options.code is None:
        for topic, listed in rules_by_topic().items():
            print(f"{topic}:", *aligned([(f"  {r.code}", r.severity) for r in listed]), "", sep="\n")
        return 0
    rules = all_rules()
    if (found := rules.get(options.code)) is None:
        near = closest(options.code, rules)
        advice = f"did you mean {near}?" if near else "tdcompiler rule lists them all"
        raise ValueError(f"there is no rule {options.code}; {advice}")
    print(f"{found.severity}[{found.code}]\n\n{textwrap.fill(found.doc, 100)}")
    return 0


def example(options: Namespace) -> int:
    source, folder = Path(__file__).parents[1] / "_examples", Path(options.folder)
    files = {folder / file.relative_to(source): file.read_bytes() for file in sorted(source.glob("*/*.csv"))}
    for path, content in files.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise ValueError(f"{path} exists and would be overwritten: choose another folder")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
    say(f"Wrote a mathematics bank to {folder / 'math'}, and a reading bank with passages to {folder / 'reading'}")
    say(f"Next: tdcompiler assemble {folder / 'math' / 'constraints.csv'} --max-info -1,0,1")
    return 0


def lsp(_: Namespace) -> int:
    from tdcompiler._server.main import serve

    gc.enable()
    return serve()
