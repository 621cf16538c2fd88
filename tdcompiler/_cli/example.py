"""`tdcompiler example`."""

from argparse import Namespace
from pathlib import Path

from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import replacing


def run(options: Namespace) -> int:
    source, folder = Path(__file__).parents[1] / "_examples", Path(options.folder)
    files = {folder / file.relative_to(source): file.read_bytes() for file in sorted(source.glob("*/*.csv"))}
    for path, content in files.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise UsageError(f"{path} exists and would be overwritten: choose another folder")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
    say(f"Wrote a mathematics bank to {folder / 'math'}, and a reading bank with passages to {folder / 'reading'}")
    say(f"Next: tdcompiler assemble {folder / 'math' / 'constraints.csv'} --max-info -1,0,1")
    return 0
