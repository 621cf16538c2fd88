"""The text of a CONDITION cell, to a tree."""
