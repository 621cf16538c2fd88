import pytest
from support import table

import tdcompiler

HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM"
ITEMS = """
    ID,STID,LEVEL,WORDS
    Q1,S1,3,10
    Q2,S1,3,20
    Q3,S2,4,30
    Q4,S2,4,40
    Q5,S3,5,50
    Q6,S3,5,60
"""


@pytest.fixture
def items():
    return table(ITEMS)


@pytest.fixture
def saved(tmp_path):
    """Saves lines of CSV text as a blueprint, with the IDs C1, C2 and so on before them."""

    def save(*lines, header=HEADER):
        path = tmp_path / "blueprint.csv"
        path.write_text("\n".join([header, *(f"C{n},{line}" for n, line in enumerate(lines, 1))]), encoding="utf-8")
        return path

    return save


@pytest.fixture
def loud(items):
    """The errors and warnings of a blueprint."""

    def lint(constraints, bank=items, *tables, **options):
        return [found for found in tdcompiler.lint(constraints, bank, *tables, **options) if found.severity != "note"]

    return lint
