"""The public functions and classes. `docs/api.md` lists what they promise."""
