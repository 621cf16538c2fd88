"""The printed report is tested in the same Chromium as the live page."""

from editors.conftest import browser, pytest_collection_modifyitems, require

__all__ = ["browser", "pytest_collection_modifyitems", "require"]
