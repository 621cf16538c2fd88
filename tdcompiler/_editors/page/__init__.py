"""The live page of `tdcompiler watch`.

`saves` reads the files at each save, `solver_run` runs the solver in the background, and `state` holds what both have
found. `grid`, `messages` and `bank` put that as JSON, `routes` and `server` serve it behind `guard`, and the scripts
in `static` draw it.
"""
