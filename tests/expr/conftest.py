import pytest
from support import table

from tdcompiler._check.condition import ConditionCell, UnknowableError
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.names import Scope
from tdcompiler._parse.parser import parse
from tdcompiler._read.bank import read_bank
from tdcompiler._read.reader import Reader

# One letter for each ID, so that an expected answer is a short word.
BANK = r"""
    ID,LEVEL,DOK,B,FORMAT,NOTE,ANCHOR,FLAG,CODE,Content Area
    a,3,1,-1.5,MC,,TRUE,1,1.1,Biología
    b,4,NA,0.5,CR,old,FALSE,0,1.10,bio
    c,5,2,2.5,MC,NA,NA,1,2,Straße
    d,3,,0,DRAG,a.b (new),TRUE,NA,1.2,éco social
    e,6,3,-0.25,mc,a\b,FALSE,0,1.10,x_y
"""


@pytest.fixture(scope="session")
def items():
    return table(BANK)


@pytest.fixture(scope="session")
def scope(items):
    return Scope.of(read_bank(Reader(None), items, None, []), "item")


@pytest.fixture(scope="session")
def findings(scope):
    """What is found in a condition, with places and edits counted in its own text."""

    def find(text):
        cell = ConditionCell(scope, "match")
        try:
            cell.select(parse(text))
        except Refusal as refusal:
            cell.report(refusal.finding)
        except UnknowableError:
            assert cell.failed
        return cell.findings

    return find
