"""`tdcompiler compile`."""

from argparse import Namespace

from tdcompiler._api.model import Model
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, say, show
from tdcompiler._diagnostics.wording import count
from tdcompiler._emit.files import check_model_name
from tdcompiler._pipeline import analyse


def run(arguments: Namespace) -> int:
    sources = sources_of(arguments.constraints, arguments, outputs=[arguments.output])
    check_model_name(arguments.output)
    model = Model(analyse(sources, needs_bank=True))
    show(model.diagnostics, arguments)
    status = exit_status(model.diagnostics, arguments)
    if status:
        say("Nothing was written, because --strict allows no warnings")
        return status
    model.write(arguments.output)
    linear = model._linear
    say(f"Wrote {arguments.output}: {count(linear.size, 'variable')}, {count(len(linear.rows), 'row')}")
    return 0
