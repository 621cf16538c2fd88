"""The solvers: each takes a model as arrays, and gives a typed result."""
