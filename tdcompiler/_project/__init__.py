"""Completes a job from what is on disk: `tdcompiler.toml`, and the tables beside the blueprint."""

from tdcompiler._project.resolution import sources_for
from tdcompiler._project.settings import SETTINGS, listed_blueprints, nearest_settings

__all__ = ["SETTINGS", "listed_blueprints", "nearest_settings", "sources_for"]
