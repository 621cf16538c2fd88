"""Dates, durations and percentages: cells that stay text, but that have a value to be ordered by."""
