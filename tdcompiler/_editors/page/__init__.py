"""The live page of `tdcompiler watch`.

`follower` reads the files at each save, `search` runs the solver in the background, and `session` holds what both have
found. `sheet`, `messages` and `bank` put that as JSON, `routes` and `server` serve it behind `guard`, and the scripts
in `static` draw it.
"""
