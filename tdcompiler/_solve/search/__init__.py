"""Finds the forms of a programme, improves them, and bounds how good they could be.

`batches` makes forms by the hundred and `swaps` mends one at a time, and neither proves anything. Beside them (`run`),
`models` gives relaxations and small models to a solver. It is the only source of bounds, and of proofs that there are
no forms.
"""
