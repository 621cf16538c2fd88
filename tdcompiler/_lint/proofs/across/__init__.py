"""Proofs that take several forms together: those of a path, or all that a limit on sharing is about."""
