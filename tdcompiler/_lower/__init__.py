"""A typed blueprint, to one sparse linear model that knows no solver."""
