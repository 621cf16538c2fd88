"""--fix, --diff and --annotate."""

import codecs

import openpyxl
import pytest
from support import run

BEFORE = [
    ["Grade 3 blueprint, für März"],
    ["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "REMARK"],
    ["C1", "Number", "Item", "", "3", "3", "a = b"],
    [],
    ["C2", "Number", "Item", "LEVEL = 3 or  B<-1", " 1", "2.0", '"é"'],
    ["C3", "Number", "Item", '"FORMAT <> ""CR""\n and LEVEL == c(4, 5)"', "1", "2"],
]
CHANGES = {"LEVEL = 3 or  B<-1": "LEVEL == 3 |  B< -1", "<>": "!=", " and LEVEL == c": " & LEVEL %in% c"}


@pytest.mark.parametrize(
    ("mark", "encoding", "separator", "line_end"),
    [
        (b"", "utf-8", ",", "\n"),
        (codecs.BOM_UTF8, "utf-8", ";", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\t", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", ",", "\r"),
        (b"", "cp1252", ";", "\r\n"),
    ],
)
def test_a_fix_keeps_every_other_byte(folder, mark, encoding, separator, line_end):
    text = expected = line_end.join(map(separator.join, BEFORE))
    for old, new in CHANGES.items():
        expected = expected.replace(old, new)
    (path := folder / "constraints.csv").write_bytes(mark + text.encode(encoding))
    assert run("lint", path, "--fix").status == 0
    assert path.read_bytes() == mark + expected.encode(encoding)
    assert "Fixed" not in run("lint", path, "--fix").err


@pytest.mark.parametrize(
    ("row", "safe", "mended"),
    [
        ("C2,Number,Item,LEVEL %in% c(3, 4),1,2,", True, 'C2,Number,Item,"LEVEL %in% c(3, 4)",1,2,'),
        ('C2,Enemy,Item,ID %in% c("Q1", "Q2"),,,', True, 'C2,Enemy,Item,"ID %in% c(""Q1"", ""Q2"")",,,'),
        ("C2,Sum,Item,B, LEVEL == 3,-1,1", True, 'C2,Sum,Item,"B, LEVEL == 3",-1,1'),
        ("C2,Number,Item,LEVEL in (3, 4),1,2,", True, 'C2,Number,Item,"LEVEL %in% c(3, 4)",1,2,'),
        ("C2,Number,Item,LEVEL == 3 | 4,1,2,", False, 'C2,Number,Item,"LEVEL %in% c(3, 4)",1,2,'),
        ("C2,Number,Item,FORMAT == MC,1,2,", False, 'C2,Number,Item,"FORMAT == ""MC""",1,2,'),
        ("C2,Numbr,Itme,LEVLE == 3,1,2,", False, "C2,Number,Item,LEVEL == 3,1,2,"),
        ("C2,Number,Item,LEVEL == 3,1,2,OF", False, "C2,Number,Item,LEVEL == 3,1,2,OFF"),
    ],
)
def test_guesses_are_applied_only_when_asked_for(folder, with_rows, row, safe, mended):
    def last_line():
        return (folder / "constraints.csv").read_text(encoding="utf-8").splitlines()[-1]

    assert run("lint", with_rows(row), "--fix").status == (0 if safe else 1)
    assert last_line() == (mended if safe else row)
    assert run("lint", "constraints.csv", "--fix", "--unsafe-fixes").status == 0
    assert last_line() == mended


def test_a_row_that_is_off_is_left_alone(folder, with_rows):
    name = with_rows("C2,Number,Item,LEVEL = 3,1,2,OFF", "C3,Number,Item,LEVEL %in% c(3, 4),1,2,OFF")
    before = (folder / name).read_bytes()
    assert run("lint", name, "--fix", "--notes").status == 0
    assert (folder / name).read_bytes() == before


def test_diff_writes_nothing(folder, with_rows):
    name = with_rows("C2,Number,Item,LEVEL = 3,1,2,")
    before = (folder / name).read_bytes()
    done = run("lint", name, "--diff", "--fix")
    assert done.out.endswith("-C2,Number,Item,LEVEL = 3,1,2,\n+C2,Number,Item,LEVEL == 3,1,2,\n")
    assert (done.status, (folder / name).read_bytes()) == (1, before)


def test_annotate_colours_comments_and_counts(folder, with_rows):
    name = with_rows(
        "007,Number,Item,=LEVEL==3,1,2,", "@x,Number,Item,LEVEL >= 4,1,2,", "<r>a</r>,Exclude,Item,B > 5,,,"
    )
    assert run("lint", name, "--annotate", "out.xlsx").status == 1
    sheet = openpyxl.load_workbook("out.xlsx")["Blueprint"]
    assert [cell.value for cell in sheet["A"]] == ["CONSTRAINT_ID", "C1", "007", "@x", "<r>a</r>"]
    assert [cell.value for cell in sheet["H"]] == ["MATCHES", 6, None, 4, 0]
    assert (sheet["D3"].value, sheet["E3"].value) == ("=LEVEL==3", 1)
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    marked = {cell.coordinate: cell.fill.fgColor.rgb for cell in cells if cell.comment}
    assert marked == {"D3": "FFFFC7CE", "D5": "FFFFEB9C"}
    assert "does not start with =" in sheet["D3"].comment.text


def test_an_annotated_copy_is_the_same_blueprint(folder, with_rows):
    name = with_rows("C2,Mean,Item,B,-0.25,0.1234567890123456,", "C3,Number,Item,LEVEL == 3,1,Inf,")
    run("lint", name, "--annotate", "first.xlsx")
    run("lint", "first.xlsx", "--annotate", "second.xlsx")
    assert openpyxl.load_workbook("second.xlsx").active.max_column == 8
    for source in (name, "second.xlsx"):
        assert run("compile", source, "-o", f"{source}.lp").status == 0
    assert (folder / f"{name}.lp").read_bytes() == (folder / "second.xlsx.lp").read_bytes()
    assert "only CSV files can be fixed" in run("lint", "first.xlsx", "--fix").err


def test_annotate_lists_the_faults_of_the_bank_on_another_sheet(folder):
    (folder / "items.csv").write_bytes(b"ID\n=A\n=A\n")
    run("lint", "constraints.csv", "--annotate", "out.xlsx")
    _, row = openpyxl.load_workbook("out.xlsx")["Other messages"].iter_rows(values_only=True)
    assert row[:4] == ("error", "items.csv", "A3", "the ID =A is already used in row 2")
