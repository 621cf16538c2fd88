"""The rows of a blueprint table, to requirements."""
