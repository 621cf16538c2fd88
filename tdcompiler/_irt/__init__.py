"""Item response models, and their parameters from a table."""
