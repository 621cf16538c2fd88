"""The files of calibration programs, in their layouts and with invented numbers."""

import re

import openpyxl
import pytest

THREE_PL = "PL 1.5 0.6 0.2 / PL 0.8 -1 0.1"
WITHOUT_Q2 = [("Exclude", "Item", "ID == 'q2'")]


def flexmirt(*items, group=1):
    lines = [f"1\tq{n}\t{group}\t{item}".replace(" ", "\t") for n, item in enumerate(items, 1)]
    return "\r\n".join([*lines, f"0\tGroup{group}\t{group}\t1\t0\t0.0000000\t1.0000000", ""])


def bilog(*items):
    lines = ["A title, with a comma", "", f"   1{len(items):4}", f"{len(items):4}"]
    for n, (a, b, c) in enumerate(items, 1):
        pairs = "".join(f"{value:10.5f}{0.02:10.5f}" for value in (-a * b, a, b, 1 / a, c, 0))
        lines.append(f"{f'q{n}':8}SUB TEST{pairs}{n:14}10")
    return "\r\n".join([*lines, ""])


WINSTEPS_NAMES = "ENTRY MEASURE ST COUNT SCORE MODLSE IN.MSQ DISCRM LOWER UPPER G M R NAME".split()  # noqa: SIM905


def winsteps(*items, separator=None):
    """Each item is its measure, status, score and group."""
    rows = [
        [str(n), measure, status, "200.0", score, ".18", "1.02", ".87", ".05", ".96", group, "R", ".", f"q{n}"]
        for n, (measure, status, score, group) in enumerate(map(str.split, items), 1)
    ]
    marks = [";", *(";" if int(row[2]) < -1 else " " for row in rows)]
    join = separator.join if separator else lambda row: " ".join(cell.rjust(6) for cell in row)
    lines = [mark + (separator or "") + join(row) for mark, row in zip(marks, [WINSTEPS_NAMES, *rows], strict=True)]
    return "\r\n".join(["; ITEM  A demonstration  Jan  1 2020 10:00", *lines, ""])


TAM = '"","item","N","M","xsi.item","AXsi_.Cat1","AXsi_.Cat2","B.Cat1.Dim1","B.Cat2.Dim1"\n'
FILES = {
    "flexMIRT": (
        flexmirt("1 1 2 -1.3862944 -0.9000000 1.5", "1 2 3 1.2 -0.6 1.2", "1 2 2 0.8 0.8"),
        "PL 1.5 0.6 0.2 / GR 1.2 -1 0.5 / PL 0.8 -1",
    ),
    "flexMIRT, two groups": (flexmirt("1 2 2 0.8 0.8") + flexmirt("1 2 2 0.8 0.8", group=2), "PL 0.8 -1"),
    "Winsteps": (winsteps("-1.20 1 150.0 1", ".90 2 70.0 A"), "PL 1 -1.2 / PL 1 0.9"),
    "Winsteps as CSV": (winsteps("-1.20 1 150.0 1", ".90 1 70.0 0", separator=","), "PL 1 -1.2 / PL 1 0.9"),
    "Winsteps with tabs": (winsteps("-1.20 1 150.0 1", ".90 0 70.0 0", separator="\t"), "PL 1 -1.2 / PL 1 0.9"),
    "TAM": (TAM + '"q1","q1",4,1.3,-0.5,-2,-1,2,4\n"q2","q2",4,0.6,0.9,0.9,NA,1.5,0\n', "GPC 2 -1 0.5 / PL 1.5 0.6"),
    "TAM, all with two steps": (TAM + '"q1","q1",400,1.3,-0.6,0.3,-1.2,1,2\n', "GPC 1 0.3 -1.5"),
    "TAM without xsi": ("item,N,M,AXsi_.Cat1,B.Cat1.Dim1\nq1,400,0.3,0.9,1.5\n", "PL 1.5 0.6"),
    "TAM with guessing": (
        "item,N,M,est.guess,guess,AXsi_.Cat1,B.Cat1.Dim1\nq1,400,0.3,1,0.2,0.9,1.5\nq2,400,0.7,2,0.1,-0.8,0.8\n",
        THREE_PL,
    ),
    "mirt": ('"","a1","ak0","ak1","ak2","d0","d1","d2"\n"q1",2,0,1,2,0,2,1\n', "GPC 2 -1 0.5"),
}


@pytest.mark.parametrize("as_pool", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_a_programs_file_is_read_as_it_is(bank, name, as_pool):
    text, items = FILES[name]
    bank.save_file(text, "output.txt").assert_reads(items, pool_of=items.count(" / ") + 1 if as_pool else None)


@pytest.mark.parametrize("pool_of", [None, 2])
def test_bilog_does_not_record_its_scaling_constant(bank, pool_of):
    (warning,) = bank.save_file(bilog((1.5, 0.6, 0.2), (0.8, -1, 0.1)), "CAL.PAR").warnings(pool_of=pool_of)
    logistic, normal = bank.offers(warning)
    bank.assert_reads(THREE_PL, logistic, pool_of=pool_of)
    bank.assert_reads("PL 2.55 0.6 0.2 / PL 1.36 -1 0.1", normal, pool_of=pool_of)


def test_a_winsteps_name_may_hold_spaces(bank):
    text = winsteps("-1.20 1 150.0 1").replace("q1", "Watch  birds")
    assert bank.save_file(text, "ifile.txt").compile().item_ids == ["Watch  birds"]


def test_rescaled_measures_keep_the_statistics_of_fit_out(bank):
    (warning,) = bank.save_file(winsteps("380 1 150.0 1", "590 1 70.0 1"), "ifile.txt").warnings()
    bank.assert_reads("PL 1 -1.2 / PL 1 0.9", *bank.offers(warning))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (winsteps("-1.20 1 150.0 1", ".00 -3 .0 1"), "q2 has no parameters: with the status -3"),
        (winsteps("-1.20 1 150.0 1", ".00 -2 .0 1", separator=","), "q2 has no parameters"),
        (winsteps("-1.20 1 150.0 0", ".90 1 270.0 0"), "q2 has a SCORE above the COUNT"),
        (flexmirt("1 2 2 1.2 1.0", "1 3 3 0 1.0 0.0 0.8 0 0.1 0.2"), "nominal"),
        (TAM + "1,q1,4,1,-1.2,-1.2,NA,1,0\n2,q2,4,1,0,0.5,1,1,1.4\n", "nominal"),
        ("item,AXsi_.Cat1,B.Cat1.Dim1,B.Cat1.Dim2\nq1,-1.2,1,0\nq2,0.5,0,1\n", "dimension 2"),
    ],
)
def test_an_item_whose_numbers_are_no_parameters_must_be_excluded(bank, text, words):
    (error,) = bank.save_file(text, "output.txt").errors(pool_of=2)
    assert words in error.message
    bank.assert_reads("PL 1 -1.2 / -", pool_of=2, rows=WITHOUT_Q2)


def test_a_winsteps_group_shares_its_rating_scale(bank):
    bank.save_file(winsteps("1.5 1 150.0 1", "-.5 1 270.0 1"), "ifile.txt")
    (error,) = bank.errors(rows=WITHOUT_Q2)
    with_columns, with_numbers = bank.offers(error)
    items = "GPC 1 0.7 2.3 / GPC 1 -1.3 0.3"
    bank.assert_reads(items, with_numbers)
    bank.save("MEASURE,COUNT,SCORE,tau1,tau2 / 1.5,200,150,-0.8,0.8 / -0.5,200,270,-0.8,0.8")
    bank.assert_reads(items, with_columns)


PARSCALE = (
    "A title\nAnother\nTEST0001    1    1    3    0    1\n    1\nGROUP 01\n"
    "BLOCK       20001   0.78000   0.11000   1.45000   0.14000   0.26000   0.03000\n   0.00000   0.00000\n"
)


@pytest.mark.parametrize("pool_of", [None, 1])
@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("run.txt", PARSCALE, "PARSCALE"),
        ("run.PAR", "title\n\n 1.0 2.0\n", "PARSCALE"),
        ("run.txt", "=====\nA title\nSUMMARY OF THE ESTIMATION\n=====\n", "ConQuest"),
        ("run.shw", "TERM 1: item\n 1 q1 -0.5 0.1\n", "ConQuest"),
        ("best.json", '{"diff": [0.6], "disc": [1.5], "item_ids": {"0": "q1"}}', "JSON"),
        ("items.txt", '[\n  {\n    "ID": "q1",\n    "b": 0.5\n  }\n]', "JSON"),
        ("a-prm.txt", flexmirt("1 3 3 0.0 1.0 0.0 0.8 0 0.1 0.2"), "nominal or GPC"),
        ("a-prm.txt", flexmirt("1 2 2 0.8 0.8") + flexmirt("1 2 2 0.9 0.8", group=2), "another group"),
        ("a-prm.txt", flexmirt("1 2 3 0.8 0.8"), "3 values"),
        ("a-irt.txt", "flexMIRT(R) Engine Version 3.6\n\nItem Label P# a s.e.\n", "flexMIRT's printed output"),
        ("14.txt", "TABLE 14.1 A title   ZOU1WS.TXT\nINPUT: 35 KID  18 TAP\n-----\n", "Winsteps' printed tables"),
        ("pfile.txt", winsteps("1.0 1 15.0 1").replace("ITEM", "PERSON"), "persons"),
        ("ifile.txt", winsteps("1.0 1 15.0 1") + " 2 .5 1\n", "14 fields"),
        ("ifile.txt", winsteps("-11.20 1 15.0 1").replace("1 -11", "1-11").replace("q1", "q 1"), "14 fields"),
        ("CAL.PAR", bilog((1.5, 0.6, 0.2)) + "q2      SUB TEST   0.10000\n", "each estimate"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(bank, name, text, words, pool_of):
    (error,) = bank.save_file(text, name).errors(pool_of=pool_of)
    assert (error.code, error.path) == ("program-file", str(bank.path))
    assert words in error.message


@pytest.mark.parametrize(
    ("name", "text", "row", "item"),
    [
        ("run.PAR", PARSCALE, "GPC,1,0.5,,1,-1", "GPC 1.7 -0.5 1.5"),
        ("run.shw", "TERM 1: item\n", "PC,0.5,-1,1", "GPC 1 -0.5 1.5"),
        ("best.json", '{"diff": [0.6]}', "1.5,0.6", "PL 1.5 0.6"),
    ],
)
def test_the_table_that_a_refusal_asks_for_is_read_quietly(bank, name, text, row, item):
    (error,) = bank.save_file(text, name).errors()
    names = re.split(", | and ", re.search(r"the columns ID, ([^;]*)", error.help)[1])
    bank.save(f"{','.join(names)} / {row}").assert_reads(item, " ".join(bank.offers(error)))


def test_headings_may_be_merged_over_an_estimate_and_its_error(bank, tmp_path):
    book = openpyxl.Workbook()
    headings = ["Slope (ai)", "Location (bi)", "Guessing (ci)", "Step 1 (di1)", "Step 2 (di2)"]
    book.active.append(["Item", *(cell for heading in headings for cell in (heading, None))])
    book.active.append(["q1", 1.5, 0.11, 0.6, 0.05, 0.2, 0.02])
    book.active.append(["q2", 2, 0.04, -0.25, 0.08, None, None, 0.75, 0.1, -0.75, 0.1])
    for first in range(2, 12, 2):
        book.active.merge_cells(start_row=1, end_row=1, start_column=first, end_column=first + 1)
    bank.path = tmp_path / "timss.xlsx"
    book.save(bank.path)
    (warning,) = bank.warnings("--model GPC", pool_of=2)
    subtracted, added, _ = bank.offers(warning)
    bank.assert_reads("PL 1.5 0.6 0.2 / GPC 2 -1 0.5", f"--model GPC {subtracted}", pool_of=2)
    bank.assert_reads("PL 1.5 0.6 0.2 / GPC 2 0.5 -1", f"--model GPC {added}")
