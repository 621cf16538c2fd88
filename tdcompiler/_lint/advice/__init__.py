"""Warnings and notes about a blueprint as a whole."""
