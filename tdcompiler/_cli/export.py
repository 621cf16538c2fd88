"""`tdcompiler compile`."""

from argparse import Namespace

from tdcompiler._api.model import Model
from tdcompiler._check.plan import Plan
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.show import exit_status, say, show
from tdcompiler._diagnostics.wording import count
from tdcompiler._emit.files import check_model_name
from tdcompiler._pipeline import analyse


def compile_model(options: Namespace) -> int:
    goal, plan = goal_of(options), Plan.checked(options.forms, options.max_use, options.max_overlap)
    sources = sources_of(
        options.constraints, options, wants_pool=bool(goal and goal.needs_pool), outputs=[options.output]
    )
    check_model_name(options.output)
    model = Model(analyse(sources, goal, needs_bank=True), plan)
    show(model.diagnostics, options)
    if status := exit_status(model.diagnostics, options):
        say("Nothing was written, because --strict allows no warnings")
        return status
    model.write(options.output)
    linear = model._linear
    say(f"Wrote {options.output}: {count(linear.size, 'variable')}, {count(len(linear.rows), 'row')}")
    return 0
