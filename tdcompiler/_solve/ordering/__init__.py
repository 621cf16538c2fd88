"""Decides whether the items of one form have an order that meets the position rows, with a solver where need be."""
