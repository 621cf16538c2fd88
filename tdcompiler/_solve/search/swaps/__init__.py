"""Local search: exchanges the items of one form at a time, and raises the weight of whatever stays missed."""
