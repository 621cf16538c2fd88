"""The swap strategy: a weighted tabu search that exchanges the items of one form at a time."""
