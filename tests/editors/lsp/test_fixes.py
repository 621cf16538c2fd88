import pytest
from support import run

pytestmark = pytest.mark.asyncio(loop_scope="session")
FIX_ALL = ["source.fixAll"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Number,Item,LEVEL = 3", "Number,Item,LEVEL == 3"),
        ("Numbr,Item,LEVEL == 3", "Number,Item,LEVEL == 3"),
        ("Number,Item,FORMAT == 'mc'", 'Number,Item,"FORMAT == ""MC"""'),
        ('Number,Item,"FORMAT == ""mc"""', 'Number,Item,"FORMAT == ""MC"""'),
        ("Number,Item,LEVEL %in% c(3, 4)", 'Number,Item,"LEVEL %in% c(3, 4)"'),
        ('Number,Item,"LEVEL = 3 and\nFORMAT <> ""CR"""', 'Number,Item,"LEVEL == 3 &\nFORMAT != ""CR"""'),
    ],
)
async def test_a_quick_fix_is_quoted_for_the_file(editor, before, after):
    file = editor.blueprint("C1,Number,Item,,3,3,", f"‸C2,{before},1,2,")
    (action,) = await file.actions(["quickfix"])
    file.change(file.after(action))
    assert file.text.endswith(f"\nC2,{after},1,2,\n")
    assert await file.diagnostics() == []


async def test_the_fix_under_the_cursor_comes_first_and_guesses_say_so(editor):
    file = editor.blueprint("C1,Numbr,Item,LEVEL ‸= 3,1,2,", "C2,Number,Itme,,3,3,")
    safe, guess, everything = await file.actions()
    assert (safe.is_preferred, safe.diagnostics[0].code) == (True, "wrong-operator")
    assert (guess.is_preferred, guess.title) == (False, "Change Numbr to Number (a guess)")
    assert everything.kind == "source.fixAll.tdcompiler"


async def test_fix_all_does_what_the_command_line_does(editor):
    file = editor.open(
        "\ufeffTYPE,WHAT,CONDITION,LB,UB,NOTE\r\n"
        "Number,Item,LEVEL in c(3, 4),1,2,😀\r\n"
        "Number,Item,LEVLE == 3,1,2,\r\n"
        'Number,Item,"`Content Area` = ""Géométrie 😀"" or\r\nLEVEL => 5",1,2,'
    )
    (action,) = await file.actions(FIX_ALL)
    (path := editor.folder / "constraints.csv").write_bytes(file.text.encode())
    run("lint", path, "--fix", "--notes")
    file.change(file.after(action))
    assert file.text == path.read_bytes().decode()
    assert await file.codes() == ["unknown-column"]
    assert not await file.actions(FIX_ALL)


async def test_fix_all_can_join_lines(editor):
    file = editor.blueprint("C1,Number,Item,,3,3,", 'C2,Number,Item,"PTBIS is\nnull",1,2,')
    (action,) = await file.actions(FIX_ALL)
    assert file.after(action).endswith('\nC2,Number,Item,"is.na(PTBIS)",1,2,\n')


async def test_each_remedy_is_an_action_that_ends_the_error(editor):
    rows = "C1,Number,Item,,3,3,", '‸C2,Number,Item,STID,"2",4,'
    titles = [action.title for action in await editor.blueprint(*rows).actions(["quickfix"])]
    assert titles == ["Raise the UB of C1 from 3 to 4", "Lower the LB of C2 from 2 to 1"]
    for place in range(len(titles)):
        file = editor.blueprint(*rows)
        file.change(file.after((await file.actions(["quickfix"]))[place]))
        assert await file.diagnostics() == []


async def test_a_remedy_is_offered_in_each_row_that_it_changes(editor):
    file = editor.blueprint("C1,Number,Item,,3,3,", "‸C2,Number,Item,STID,2,4,")
    assert len(await file.actions(["quickfix"])) == 2


async def test_a_remedy_can_change_two_cells(editor):
    file = editor.blueprint("C1,Number,Item,,3,3,", "‸C2,Number,Item,LEVEL == 3,2,1,")
    (action,) = await file.actions(["quickfix"])
    file.change(file.after(action))
    assert file.text.endswith("C2,Number,Item,LEVEL == 3,1,2,\n")


@pytest.mark.parametrize(
    ("cell", "corrected"),
    [
        ("LEVLE == 3 & PTBSI > 0", "LEVEL == 3 & PTBIS > 0"),
        ("LEVLE == 3 | LEVLE == 4", "LEVEL == 3 | LEVEL == 4"),
        ("LEVLE = 3 and PTBSI > 0", "LEVEL == 3 & PTBIS > 0"),
    ],
)
async def test_one_action_corrects_all_the_mistakes_of_a_cell(editor, cell, corrected):
    file = editor.blueprint("C1,Number,Item,,3,3,", f"‸C2,Number,Item,{cell},1,2,")
    action = next(action for action in await file.actions(["quickfix"]) if "whole cell" in action.title)
    file.change(file.after(action))
    assert file.text.endswith(f"C2,Number,Item,{corrected},1,2,\n")
    assert await file.diagnostics() == []
