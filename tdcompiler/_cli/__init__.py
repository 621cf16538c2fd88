"""The `tdcompiler` command."""
