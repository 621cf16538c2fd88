"""Shadow tests: the best form for one step of an adaptive test, from a solver that stays alive between steps."""
