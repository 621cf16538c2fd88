"""Puts the items of one form in an order that meets the position rows, or says why there is none."""
