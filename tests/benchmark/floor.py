"""What no compiler on numpy and Lark can avoid: loading them, splitting the tables, and writing the model's bytes.

usage: floor.py MODEL TABLE...
"""

import csv
import importlib
import sys
import tempfile
from pathlib import Path

model, *tables = map(Path, sys.argv[1:])
for library in ("numpy", "lark"):
    importlib.import_module(library)
for table in tables:
    with table.open(newline="", encoding="utf-8") as lines:
        len(list(csv.reader(lines)))
with tempfile.TemporaryFile() as output:
    output.write(model.read_bytes())
