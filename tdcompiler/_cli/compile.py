"""`tdcompiler compile`."""

from argparse import Namespace

from tdcompiler._api.model import Model
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.show import exit_status, say, show
from tdcompiler._diagnostics.wording import count
from tdcompiler._emit.files import check_model_name
from tdcompiler._pipeline import analyse


def run(options: Namespace) -> int:
    goal = goal_of(options)
    form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
    wants_pool = goal is not None and goal.needs_pool
    sources = sources_of(options.constraints, options, wants_pool=wants_pool, outputs=[options.output])
    check_model_name(options.output)
    model = Model(analyse(sources, goal, form_options, needs_bank=True))
    show(model.diagnostics, options)
    status = exit_status(model.diagnostics, options)
    if status:
        say("Nothing was written, because --strict allows no warnings")
        return status
    model.write(options.output)
    linear = model._linear
    say(f"Wrote {options.output}: {count(linear.size, 'variable')}, {count(len(linear.rows), 'row')}")
    return 0
