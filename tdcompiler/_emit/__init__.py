"""The sparse model, to each target: .lp, .mps, python-mip and arrays."""
