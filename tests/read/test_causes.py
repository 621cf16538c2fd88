"""A table that is wrong or ambiguous gets a message that names the cause and the place."""

import gzip

import pytest

from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role
from tdcompiler._read.table_faults import MOST_OF_A_KIND, long_rows

BLUEPRINT = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF\nC1,Number,Item,,6,6,\n"
ITEMS = "ID,STID,LEVEL,DOK,AREA\nQ1,S1,3,2,a\nQ2,S1,4,1,b\n"
STIMULI = "STID,GENRE\nS1,poem\n"


@pytest.mark.parametrize(
    ("content", "code", "says"),
    [
        ("", "empty-table", "item table is empty"),
        ("\ufeff\r\n ,,\n", "empty-table", "item table is empty"),
        ("ID,A\n\n", "empty-table", "a header and no rows"),
        (gzip.compress(b"ID\nQ1\n", mtime=0), "binary-file", "binary data"),
        (bytes(range(1, 120)) * 9, "binary-file", "binary data"),
        ("%PDF-1.7\n1 0 obj\n", "binary-file", "PDF"),
        ("<html><table><tr><td>ID</td></tr></table></html>", "binary-file", "web page"),
        (b"\xef\xbb\xbfID\nQ\xe9\n", "wrong-encoding", "utf-8"),
        (b"ID\nQ\x81\n", "wrong-encoding", "--encoding"),
        ("ID,A\nQ1,éèà\n".encode() + b"Q2,\xe9\n", "wrong-encoding", "line 3"),
        ("Accession,A\nQ1,1\n", "no-header", "--column ID=NAME"),
        ("ID|A\nQ1|1\n", "no-header", "row 1 has ID|A"),
        ("title\n" * 101 + "ID\nQ1\n", "no-header", "an ID column"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isascii() and len(value) < 20 else "",
)
def test_file_that_holds_no_table(files, read, content, code, says):
    diagnostic = read.refusal(files.raw(content))
    assert diagnostic.code == code
    assert says in str(diagnostic)


@pytest.mark.parametrize(("name", "says"), [("absent.csv", "does not exist"), ("", "folder"), ("a\0b", "null")])
def test_path_that_cannot_be_read(tmp_path, read, name, says):
    diagnostic = read.refusal(tmp_path / name)
    assert diagnostic.code == "unreadable-file"
    assert says in diagnostic.message


def test_unknown_encoding():
    with pytest.raises(ValueError, match="cp1252"):
        Reader("windows")


@pytest.mark.parametrize(
    ("content", "role", "actual"),
    [
        (BLUEPRINT, Role.ITEMS, "blueprint"),
        (BLUEPRINT.replace("CONSTRAINT_ID", "ID"), Role.ITEMS, "blueprint"),
        (ITEMS, Role.BLUEPRINT, "item table"),
        (ITEMS.replace(",", ";"), Role.BLUEPRINT, "item table"),
        (ITEMS, Role.POOL, "item table"),
        (STIMULI, Role.ITEMS, "stimulus table"),
        ("ID,MODEL,PAR1\nQ1,1PL,0.5\n", Role.BLUEPRINT, "pool"),
    ],
)
def test_one_wrong_table_is_no_swap(files, read, content, role, actual):
    assert read.table(files.raw(content), role) is None
    (diagnostic,) = read.found
    assert diagnostic.code == "wrong-table"
    assert diagnostic.message.endswith(f"looks like the {actual}")
    assert "swapped" not in diagnostic.help


def test_items_given_as_stimuli(files, read):
    assert read.refusal(files.raw(ITEMS), files.raw(ITEMS)).code == "wrong-table"


def test_unquoted_comma_in_a_condition(files, read):
    table = read.table(files.raw(f"{BLUEPRINT}C2,Number,Item,LEVEL %in% c(3, 4),2,4,ON\n"), Role.BLUEPRINT)
    (diagnostic,) = long_rows(table)
    assert (diagnostic.code, diagnostic.row) == ("extra-cells", 3)
    assert "a comma must be in double quotes" in diagnostic.help


@pytest.mark.parametrize(
    ("content", "code", "cell", "says"),
    [
        ("ID,A\nQ1,1\nQ2,1,200\n", "extra-cells", "C3", "3 cells"),
        ("ID,A\n7,1,2\n", "extra-cells", "C2", "header has only 2"),
        ('ID,A\nQ1,"open\nQ2,b\n', "unclosed-cell", "B2", "quotation mark"),
        ('ID,A\nQ1,"open\nQ2,"b"\nQ3,c\n', "unclosed-cell", "B2", "quotation mark"),
        ("Title\nID,A\nQ1,1\n\n Q1 ,2\n", "duplicate-id", "A5", "Q1 is already used in row 3"),
        ("ID,A\né,1\ne\u0301,2\n", "duplicate-id", "A3", "row 2"),
        ("A,ID\n1,Q1\n2,\n", "blank-id", "B3", "no ID"),
        ("A,ID\n1,Q1\n2\n", "blank-id", "B3", "no ID"),
        ("ID,A\nQ1,1\nNA,2\n", "blank-id", "A3", "no ID"),
        ("ID,id\nQ1,Q2\n", "ambiguous-column", "B1", '"ID" and "id"'),
        ("ID,STID,stid\nQ1,S1,S2\n", "ambiguous-column", "C1", '"STID" and "stid"'),
    ],
)
def test_faulty_rows(files, read, content, code, cell, says):
    diagnostic = read.refusal(files.raw(content))
    assert (diagnostic.code, diagnostic.cell) == (code, cell)
    assert says in diagnostic.message


def test_one_kind_of_fault_does_not_flood_the_output(files, read):
    read.bank(files.raw("ID\n" + "Q1\n" * 500))
    assert len(read.found) == MOST_OF_A_KIND


@pytest.mark.parametrize(
    ("last", "says"),
    [
        ("Source: field test", "footnote"),
        ("Total,15,", "totals"),
        ("ID,A,B", "repeats the header"),
        ("Q9,1,200,", "more cells"),
    ],
)
def test_row_that_may_be_no_item(files, read, last, says):
    assert read.bank(files.raw("ID,A,B\n" + "".join(f"Q{n},{n},x\n" for n in range(6)) + last))
    (warning,) = read.found
    assert (warning.code, warning.severity, warning.row) == ("odd-row", "warning", 8)
    assert says in warning.message


def test_colliding_columns(files, read):
    assert read.bank(files.raw("ID,Content Area,content.area\nQ1,a,b\n"))
    (warning,) = read.found
    assert (warning.code, warning.cell) == ("colliding-columns", "C1")
    assert '"Content Area" and "content.area"' in warning.message


@pytest.mark.parametrize(("used", "listed"), [("Passage1", "passage1"), ("7", "007")])
def test_unlisted_stimulus_with_its_likely_spelling(files, read, used, listed):
    diagnostic = read.refusal(files.raw(f"ID,STID\nQ1,\nQ2,{used}\nQ3,{used}\n"), files.raw(f"STID\n{listed}\n"))
    assert (diagnostic.code, diagnostic.cell) == ("unlisted-stimulus", "B3")
    assert "2 items" in diagnostic.message
    assert f"has {listed}" in diagnostic.help


def test_faults_of_both_tables_come_in_one_run(files, read):
    assert read.bank(files.raw("ID\nQ1\nQ1\n"), files.raw("STID,A\n,1\n")) is None
    assert [diagnostic.code for diagnostic in read.found] == ["duplicate-id", "blank-id"]
