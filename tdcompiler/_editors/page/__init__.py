"""The live page of `tdcompiler watch`.

`saves` reads the files at each save, `solver_run` runs the solver in the background, and `state` holds what both have
found. `option_fields` describes the options, and `request` reads them back. `assemblies` keeps the forms as a list of
`review` steps, of which `mending` is one. `grid`, `bank`, `form_view`, `form_items`, `substitutes` and `messages` put
all that as JSON, `routes` and `server` serve it behind `guard`, and the scripts in `static` draw it.
"""
