"""Stage 1: bytes to cells, each with its place in the file, and cells to typed columns."""
