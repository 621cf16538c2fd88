"""Whatever a file holds, reading it gives a table or a diagnostic."""

import io
import random
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tdcompiler._diagnostics.record import errors
from tdcompiler._read.roles import Role
from tdcompiler._read.table import HEADER

SEEDED = settings(
    derandomize=True,
    max_examples=200,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
STARTS = [b"", b"ID,A\n", b"\xef\xbb\xbf", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"]
HEADERS = ["", "ID,STID,A\n", "sep=;\nSTID;ID\n", "TYPE\tWHAT\tCONDITION\r", "Q1,1PL,0.5\n"]
PIECES = [*',,,;\t""\n\n\r 1.\x1a\xa0\x85é', "\r\n", "ID", "STID", "NA", "1,200", "2PL", "sep="]
ROWS = [["ID", "STID", "X"], ["Q1", "S1", 0.5], ["Q2", None, True], ["Q3", "é", "=1+1"]]


def check(read, path):
    for role in Role:
        table = read.table(path, role)
        assert (table is None) == bool(errors(read.found))
        assert all(map(str, read.found))
        if table and table.grid.delimited:
            assert all(table.span(record, 1).line >= 1 for record in (HEADER, *range(len(table))))
    bank = read.bank(path)
    assert (bank is None) == bool(errors(read.found))
    assert all(map(str, read.found))
    for key in bank.items.keys if bank else ():
        column = bank.items.column(key)
        assert len(column.values[column.codes]) == len(bank.items)


@SEEDED
@given(st.sampled_from(STARTS), st.binary(max_size=600))
def test_any_bytes(files, read, start, rest):
    check(read, files.raw(start + rest))


@SEEDED
@given(st.sampled_from(HEADERS), st.lists(st.sampled_from(PIECES), max_size=40))
def test_text_that_is_nearly_a_table(files, read, header, pieces):
    check(read, files.raw(header + "".join(pieces)))


def mutated(data, chance, alphabet):
    changed = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        changed[chance.randrange(len(changed))] = chance.choice(alphabet)
    return bytes(changed)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbook_with_changed_bytes(files, read, suffix):
    data, chance = files.workbook(suffix, {"S": ROWS}).read_bytes(), random.Random(1)
    for _ in range(60):
        check(read, files.raw(mutated(data, chance, range(256))))


@pytest.mark.parametrize(("suffix", "part"), [("xlsx", "xl/worksheets/sheet1.xml"), ("ods", "content.xml")])
def test_workbook_with_changed_xml(files, read, suffix, part):
    chance = random.Random(2)
    with zipfile.ZipFile(files.workbook(suffix, {"S": ROWS})) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for _ in range(60):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as target:
            for name, content in (parts | {part: mutated(parts[part], chance, b"0189AZes- ")}).items():
                target.writestr(name, content)
        check(read, files.raw(buffer.getvalue()))
