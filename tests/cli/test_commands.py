"""Exit statuses, streams and output formats."""

import json
import re
import subprocess
import sys

import pytest
from support import run

import tdcompiler

ERROR, WARNING = "C2,Number,Item,LEVLE == 3,1,2,", "C3,Exclude,Item,LEVEL == 9,,,"
NOTE = "C4,Number,Item,LEVEL == 3,0,2,"


def test_version_and_help():
    assert run("--version") == (0, f"tdcompiler {tdcompiler.__version__}\n", "")
    assert all(name in run().out for name in ("lint", "compile", "assemble", "verify", "match", "rule", "lsp"))
    assert "--max-info" in run("compile", "--help").out


def test_compile_says_what_it_took_and_wrote(folder):
    done = run("compile", "constraints.csv", "-o", "model.lp", "--minimize", "-B")
    assert done[:2] == (0, "")
    assert done.err == "Using items items.csv (found beside the blueprint)\nWrote model.lp: 6 variables, 1 row\n"
    assert " + 1.5 x_Q1\n" in (folder / "model.lp").read_text(encoding="ascii")


def test_a_failed_compile_reports_every_error_and_keeps_the_old_model(folder, with_rows):
    (folder / "model.lp").write_bytes(b"earlier")
    done = run("compile", with_rows(ERROR, "C3,Numbr,Item,,1,2,", "C4,Sum,Item,B,x,2,"), "-o", "model.lp")
    assert (done.status, done.out, done.err.count("error[")) == (1, "", 3)
    assert (folder / "model.lp").read_bytes() == b"earlier"
    assert sorted(path.name for path in folder.iterdir()) == ["constraints.csv", "items.csv", "model.lp"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("compile constraints.csv", "--output"),
        ("compile absent.csv -o m.lp", "does not exist"),
        ("compile constraints.csv --items . -o m.lp", "it is a folder"),
        ("compile constraints.csv -o m.txt", ".lp or .mps"),
        ("compile constraints.csv -o absent/m.lp", "folder does not exist"),
        ("compile constraints.csv -o items.csv", "one of the input files"),
        ("assemble constraints.csv -o constraints.csv", "one of the input files"),
        ("compile constraints.csv -o m.lp --max-info 0 --column b=", "needs the pool"),
        ("compile constraints.csv -o m.lp --target-info 0", "such as -1:4.5,0:6"),
        ("compile constraints.csv -o m.lp --maximize B --minimize B", "one objective, not --maximize"),
        ("compile constraints.csv -o m.lp --forms 0", "from 1 to"),
        ("compile constraints.csv -o m.lp --off C7", "no constraint C7"),
        ("compile constraints.csv -o m.lp --off C1 --on C1", "both on and off"),
        ("lint constraints.csv --encoding latin-99", "not an encoding"),
        ("lint constraints.csv --ignore idle-rows", "did you mean idle-row"),
        ("lint constraints.csv --ignore conflict", "only warnings and notes"),
        ("lint constraints.csv --unsafe-fixes", "goes with --fix"),
        ("lint constraints.csv --annotate out.csv", ".xlsx"),
        ("lint", "name a blueprint"),
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(folder, arguments, says):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = run(*arguments.split())
    assert done.status == 2
    assert says in done.out + done.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_warnings_fail_only_when_strict(folder, with_rows):
    name = with_rows(WARNING)
    assert run("lint", name).status == 0
    assert run("lint", name, "--strict").status == 1
    assert run("lint", name, "--strict", "--ignore", "idle-row")[:2] == (0, "")
    assert run("compile", name, "-o", "model.lp", "--strict").status == 1
    assert not (folder / "model.lp").exists()


def test_notes_are_hidden_unless_asked_for(with_rows):
    quiet = run("lint", with_rows(NOTE), "--strict")
    assert quiet[:2] == (0, "")
    assert "--notes shows 1 note" in quiet.err
    assert "note[never-binding]" in run("lint", "constraints.csv", "--notes").out


def test_concise_gives_one_line_for_each(with_rows):
    lines = run("lint", with_rows(ERROR, WARNING), "--format", "concise").out.splitlines()
    assert [line.split("]")[0] for line in lines] == [
        "constraints.csv:3:16: error[unknown-column",
        "constraints.csv:4:17: warning[idle-row",
    ]


def test_json_fields(with_rows):
    assert json.loads(run("lint", "constraints.csv", "--format", "json").out) == []
    [found] = json.loads(run("lint", with_rows(ERROR), "--format", "json").out)
    span = {"line": 3, "column": 16, "end_line": 3, "end_column": 21}
    assert found == {
        "code": "unknown-column",
        "severity": "error",
        "message": "the item table has no column LEVLE",
        "help": "did you mean LEVEL?",
        "path": "constraints.csv",
        "sheet": None,
        "row": 3,
        "field": "CONDITION",
        "cell": "D3",
        "constraints": ["C2"],
        "span": span,
        "fix": {"title": "Change LEVLE to LEVEL", "safe": False, "span": span, "text": "LEVEL"},
        "remedies": [],
    }


def test_github_commands_hold_a_users_text_as_text(with_rows):
    name = with_rows('C2,Include,Item,"FORMAT == ""50%\n::error::x\x1b[2J""",,,', name="a,b.csv")
    [line] = run("lint", name, "--format", "github").out.splitlines()
    assert line.startswith("::error file=a%2Cb.csv,line=3,col=28,endLine=4,")
    assert "50%25\\n::error::x [2J" in line
    assert "\x1b" not in run("lint", name).out


def test_several_files_share_the_faults_of_their_bank(folder, with_rows):
    (folder / "items.csv").write_bytes(b"ID\nA\nA\n")
    with_rows("C2,Numbr,Item,,1,1,", name="constraints2.csv")
    done = run("lint", "constraints*.csv", "--format", "concise")
    assert re.findall(r"^(\S+?):.*\[(.+?)\]:", done.out, re.MULTILINE) == [
        ("items.csv", "duplicate-id"),
        ("constraints2.csv", "unknown-keyword"),
    ]


def test_lint_without_a_bank_says_so_and_goes_on(folder, with_rows):
    (folder / "items.csv").unlink()
    done = run("lint", with_rows(ERROR, "C3,Number,Item,LEVEL = 3,1,2,"))
    assert (done.status, re.findall(r"error\[(.+?)\]", done.out)) == (1, ["wrong-operator"])
    assert "No item table" in done.err


def test_match(folder):
    assert run("match", "-B>1")[:2] == (0, "Q1\nQ4\n")
    assert run("match", "LEVEL == 9", "--items", "items.csv") == (0, "", "0 items match\n")
    wrong = run("match", "LEVEL = 3")
    assert (wrong.status, wrong.out) == (1, "")
    assert "write ==" in wrong.err


def test_example_never_overwrites_changed_files(folder):
    assert run("example", "demo").status == run("example", "demo").status == 0
    for bank in ("math", "reading"):
        assert run("lint", folder / "demo" / bank / "constraints.csv", "--strict")[:2] == (0, "")
    (edited := folder / "demo" / "math" / "items.csv").write_bytes(b"mine")
    assert run("example", "demo").status == 2
    assert edited.read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("row", "needed"),
    [
        ("C3,Sum,Item,B,-9,9,", set()),
        ("C3,Order,Item,B,,,", {"networkx"}),
        ("C3,Enemy,Item,LEVEL == 3,,,", {"networkx"}),
    ],
)
def test_compile_and_lint_load_no_heavy_library_that_the_rows_do_not_need(with_rows, row, needed):
    name = with_rows("C2,Number,Item,LEVEL == 3,0,2,", row)
    heavy = {"mip", "highspy", "networkx", "pygls", "matplotlib", "python_calamine", "pandas"} - needed
    script = (
        f"import sys, tdcompiler; tdcompiler.lint({name!r}); tdcompiler.compile({name!r}, 'items.csv').write('m.mps')\n"
        f"print(sorted({heavy} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
