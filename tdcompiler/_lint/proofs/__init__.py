"""Proofs by counting that some rows cannot hold together. A proof is never a false alarm, and needs no solver.

The modules here are about one form. `across` is about several forms together.
"""
