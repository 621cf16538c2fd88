"""The names, types and values of an expression, and warnings about them."""
