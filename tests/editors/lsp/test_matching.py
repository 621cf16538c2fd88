"""The editor knows the reference form and the joined tables, and follows their files."""

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="session")
START = "TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,3,3\n"
SETTINGS = '[[blueprint]]\nconstraints = "matched.csv"\nreference = "old.csv"\njoin = ["tags.csv"]\n'


@pytest.fixture
def matched(editor):
    """Opens a blueprint with this row."""
    files = {"tdcompiler.toml": SETTINGS, "old.csv": "ID\nQ1\nQ2\nQ4\n", "tags.csv": "ID,TAG\nQ1,x\nQ1,y\nQ5,y\n"}
    for name, text in (files | {"matched.csv": START}).items():
        (editor.folder / name).write_text(text, encoding="utf-8")
    return lambda row: editor.open(f"{START}{row}\n", "matched.csv")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Number,Item,LEVEL,r‸ef - 1,ref", "LEVEL 3: 1 to 2 (ref 2) LEVEL 4: 0 to 1 (ref 1)"),
        ("Mean,Item,LEVEL,ref,1.1 * r‸ef", "The row asks for: 3.33333 to 3.66667 (ref 3.33333)"),
        ("Number,Item,in_reference()‸,0,1", "3 of 7 items match: Q1, Q2 and Q4"),
        ("Number,Item,stimulus(GEN‸RE) == 'Poem',0,1", "GENRE: a column of the stimulus table"),
        ("Number,Scored Item,LEVEL == 3,0%,5‸0%", "50% of all the selected scored items"),
        ("Spr‸ead,Item,LEVEL,0,1", "differ by at most UB"),
    ],
)
async def test_the_cells_are_explained(matched, row, said):
    hover = await matched(row).hover()
    assert said in " ".join(hover.contents.value.split())


@pytest.mark.parametrize(
    ("condition", "offered", "withheld"),
    [
        ("ea‸", "each", "GENRE"),
        ("TA‸", "TAG", "GENRE"),
        ("stimulus(‸", "GENRE", "LEVEL"),
        ("stimulus(GENRE) == 'Poem' & ‸", "LEVEL", "GENRE"),
    ],
)
async def test_the_names_that_fit_are_offered(matched, condition, offered, withheld):
    labels = await matched(f"Number,Item,{condition}").completions()
    assert offered in labels
    assert withheld not in labels


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [("old.csv", "ID\nQ1\nQ99\n", "bad-form-row"), ("tags.csv", "ID,T\nQ1,x\n", "unknown-column")],
)
async def test_a_change_of_either_file_is_noticed(matched, editor, name, text, code):
    file = matched("Number,Item,each(TAG),0,ref + 1")
    assert await file.codes() == []
    (editor.folder / name).write_text(text, encoding="utf-8")
    assert await file.codes() == [code]
