"""Random small blueprints, and what they allow, found by brute force.

Nothing here imports the package, and arithmetic is exact.
"""

from oracle.forms import Case, all_forms, allowed_forms, has_idle_include
from oracle.programmes import Programme
from oracle.random_forms import random_case
from oracle.random_matching import random_matched_programme
from oracle.random_programmes import random_programme

__all__ = [
    "Case",
    "Programme",
    "all_forms",
    "allowed_forms",
    "has_idle_include",
    "random_case",
    "random_matched_programme",
    "random_programme",
]
