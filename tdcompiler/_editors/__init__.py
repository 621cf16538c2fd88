"""The ways to lint while writing a blueprint."""
