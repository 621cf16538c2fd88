"""Faults of the pool are reported at their cells."""

import pytest
from support import blueprint, table

import tdcompiler

ITEMS = table("ID,A\nx,1\ny,2")
ROWS = blueprint(("Number", "Item", "", 1, 1))


def compiled(tmp_path, text, name="pool.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tdcompiler.compile(ROWS, ITEMS, pool=tmp_path / name, max_info=[0])


@pytest.mark.parametrize(
    ("line", "code", "field", "words"),
    [
        ("y,5PL,1,0", "bad-parameter", "MODEL", '"5PL" is not an IRT model'),
        ("y,,1,0", "bad-parameter", "MODEL", "has no IRT model"),
        ("y,2PL,1", "bad-parameter", "MODEL", "takes a and b, but this row gives 1 parameter"),
        ("y,1PL,1,0.5", "bad-parameter", "MODEL", "takes only b"),
        ("y,2PL,,0", "bad-parameter", "PAR1", "missing, but a later one is given"),
        ("y,2PL,1,hard", "bad-parameter", "PAR2", '"hard"'),
        ("y,2PL,Inf,0", "bad-parameter", "PAR1", "too large"),
        ("y,3PL,1,0,1", "bad-parameter", "PAR3", "below 1"),
        ("y,3PL,1,0,-0.1", "bad-parameter", "PAR3", "at least 0"),
        ("y,GR,1,1,0", "bad-parameter", "PAR3", "ascending"),
        ("y,GR,-1,0,1", "bad-parameter", "PAR1", "cannot be negative"),
        ("x,2PL,1,0", "duplicate-id", "ID", "already used"),
    ],
)
def test_a_faulty_row_gets_one_error(tmp_path, line, code, field, words):
    with pytest.raises(tdcompiler.BlueprintError) as failure:
        compiled(tmp_path, f"ID,MODEL,PAR1,PAR2,PAR3\nx,2PL,1,0,\n{line}\n")
    (found,) = [d for d in failure.value.diagnostics if d.severity == "error"]
    assert (found.code, found.row, found.field) == (code, 3, field)
    assert words in found.message


def test_an_id_that_one_table_lacks_is_reported_in_the_other(tmp_path):
    with pytest.raises(tdcompiler.BlueprintError) as failure:
        compiled(tmp_path, "ID,MODEL,PAR1\nz,1PL,0\nx,1PL,0\n")
    found = {d.code: (d.severity, d.row, d.path.endswith("pool.csv")) for d in failure.value.diagnostics}
    assert found["not-in-pool"] == ("error", 3, False)
    assert found["not-in-bank"] == ("warning", 2, True)


def test_a_negative_slope_is_a_warning(tmp_path):
    model = compiled(tmp_path, "ID,MODEL,A,B\nx,2PL,1,0\ny,2PL,-1,0\n")
    assert [(d.code, d.row) for d in model.diagnostics if d.severity == "warning"] == [("negative-slope", 3)]


@pytest.mark.parametrize(
    "text",
    [
        "x,2PL,1.5,-0.25\ny,1PL,0.5\n",
        "ID;MODEL;A;B\nx;2PL;1,5;-0,25\ny;1PL;0,5;\n",
        '"","ID","MODEL","PAR1","PAR2"\n"1","x","2PL",1.5,-0.25\n"2","y","1PL",0.5,NA\n',
        "ID,MODEL,A,B,SE_A,SE_B\nx,2pl,1.5,-0.25,0.1,0.1\ny,1PL,0.5,,0.1,\n",
    ],
)
def test_ways_of_saving_a_pool_give_the_same_objective(tmp_path, text):
    plain = compiled(tmp_path, "ID,MODEL,A,B\nx,2PL,1.5,-0.25\ny,1PL,0.5,\n", "plain.csv")
    assert compiled(tmp_path, text)._linear.costs.tolist() == plain._linear.costs.tolist()


def test_an_irt_objective_needs_the_pool():
    with pytest.raises(tdcompiler.BlueprintError, match="needs the pool"):
        tdcompiler.compile(ROWS, ITEMS, max_info=[0])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"maximize": "A", "minimize": "A"}, "one objective"),
        ({"max_info": []}, "one or more abilities"),
        ({"max_info": [float("nan")]}, "one or more abilities"),
        ({"max_info": {0: -1}}, "each weight"),
        ({"max_info": 0}, "must be abilities"),
        ({"target_info": [0, 1]}, "must be abilities"),
        ({"forms": 0}, "forms must be a whole number"),
        ({"max_use": 0}, "1 or more"),
        ({"gap": 2}, "from 0 to 1"),
        ({"time_limit": 0}, "more than 0"),
        ({"solver": "lpSolve"}, "one of .*CBC"),
    ],
)
def test_wrong_arguments_are_refused(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        tdcompiler.assemble(ROWS, ITEMS, **arguments)
