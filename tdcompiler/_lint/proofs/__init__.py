"""Proofs, by counting, that rows cannot hold together."""
