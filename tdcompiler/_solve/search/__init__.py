"""Finds the forms of a programme, improves them, and bounds how good they could be.

Two strategies run side by side (`run`). `swaps` exchanges items by local search, and proves nothing. `models` gives
relaxations and small models to a solver, and is the only source of bounds and of proofs that there are no forms.
"""
