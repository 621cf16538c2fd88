"""The functions that a condition may call. To add one, write it under `@function` in the module of its kind."""

from tdcompiler._expr.functions import curves, general, numbers, reference, stimuli, summaries, texts, times
from tdcompiler._expr.functions.declaration import FUNCTIONS

# Importing a module declares its functions.
__all__ = ["FUNCTIONS", "curves", "general", "numbers", "reference", "stimuli", "summaries", "texts", "times"]
