"""The items that can take the place of one item of a form, found for the whole bank at once.

Like the audit, this reads the requirements and never the lowered model.
"""

from tdcompiler._forms.substitutes.find import RankedItem, SubstituteRanking, find_substitutes

__all__ = ["RankedItem", "SubstituteRanking", "find_substitutes"]
