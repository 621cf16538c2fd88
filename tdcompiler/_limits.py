"""The largest inputs that are accepted. `docs/tables.md` lists them for users."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 1024 * 2**20
ROWS = 2_000_000
CELLS = 40_000_000
BLUEPRINT_ROWS = 200_000
ROWS_ABOVE_HEADER = 100
CONDITION_CHARACTERS = 4_000_000
# The time to parse goes by tokens, not characters.
CONDITION_TOKENS = 300_000
NESTING = 100
LIST_LENGTH = 2_000_000
CONDITION_VALUES = 6_000_000
PASTED_CHARACTERS = 200_000_000
# Solvers take larger coefficients for infinite, or refuse them.
COEFFICIENT = 1e15
FORMS = 10_000
