"""The solvers: each takes a model as arrays, and gives a typed answer. They run in a worker process."""
