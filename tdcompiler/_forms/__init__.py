"""Finished forms: checking them against the blueprint, and the files that hold them."""
