"""Everything that needs a solver: assembling forms, and explaining why there are none."""
