"""The options of a job, each declared once: as a field of a record, with its type of value and its help.

The command line, `tdcompiler.toml` and the page are built from these declarations.
"""
