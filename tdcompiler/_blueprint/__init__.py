"""The typed blueprint, which all later stages read."""
