"""Finds the tables that belong to a blueprint, and how to read them: in `tdcompiler.toml`, or beside it."""

from tdcompiler._project.discovery import sources_for
from tdcompiler._project.settings import SETTINGS, listed_blueprints, nearest_settings

__all__ = ["SETTINGS", "listed_blueprints", "nearest_settings", "sources_for"]
