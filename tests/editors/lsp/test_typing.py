"""Whatever is typed, every request gets an answer, and its positions lie in the text."""

import asyncio
import random

import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio(loop_scope="session")
PROGRAMME = """\
CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM
K1,Number,Form,,1,1,,A
K2,Number,Form,,1,1,,B
C1,Number,Item,,3,3,,
"""
ROW = 'C2,Number,Item,"FORMAT %in% c(""MC"", \'CR\') &\r\n!is.na(`Content Area`) # 😀",1,25%,SOFT 2,A + B'
PIECES = [*'"""\',,;\t\r\n()`#\\=&😀é\0\ufeff\u2028\ud83d', "\r\n", "c(", " == ", "%in%", "LEVEL", "1e999", "sep=|\n"]
FAULTY_SERVER = """
from tdcompiler._cli.main import run
from tdcompiler._editors import banks

analyse = banks.analyse
banks.analyse = lambda sources, **more: 1 / 0 if "BOOM" in sources.constraints.text else analyse(sources, **more)
run()
"""


async def ask_everything(file):
    found, actions, items, hover, hints, _ = await asyncio.gather(
        file.diagnostics(), file.actions(), file.completions(), file.hover(), file.inlay_hints(), file.tokens()
    )
    assert all(diagnostic.code for diagnostic in found), file.text
    edits = [edit for action in actions or () for edit in action.edit.changes[file.uri]]
    for thing in [*found, *edits, *(item.text_edit for item in items.values()), *filter(None, [hover])]:
        assert file.offset(thing.range.start) <= file.offset(thing.range.end)
    assert all(file.offset(hint.position) for hint in hints or ())
    assert all(item.text_edit.range.start <= file.cursor <= item.text_edit.range.end for item in items.values())


async def test_a_row_typed_key_by_key(editor):
    file = editor.open(PROGRAMME)
    start = file.text
    for typed in range(len(ROW) + 1):
        file.change(f'{start}{ROW[:typed]}‸\nC3,Exclude,Item,"ID == ""Q1""",,,\n'.replace("\r‸\n", "‸\r\n"))
        await ask_everything(file)


async def test_random_slips(editor):
    chance = random.Random(6)
    file = editor.open(f"{PROGRAMME}{ROW}\nC3,Sum,Item,PTBIS[LEVEL = 3],0,1,\n")
    header, rows = file.text.split("\n", 1)
    for _ in range(50):
        text = rows
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(PIECES) + text[at + chance.choice([0, 0, 1, 5]) :]
        file.change(f"{header}\n{text[: at + 1]}‸{text[at + 1 :]}".replace("\r‸\n", "‸\r\n"))
        await ask_everything(file)


@pytest.mark.parametrize(
    "condition",
    ["(" * 5000 + "LEVEL" + ")" * 5000, "!" * 5000 + "ANCHOR", "LEVEL %in% 1:99999999999", "grepl('(a+)+$', ID)"],
    ids=["brackets", "negations", "range", "pattern"],
)
async def test_conditions_past_reason(editor, condition):
    file = editor.blueprint(f'C1,Number,Item,"‸{condition}",0,2,')
    await ask_everything(file)


async def test_positions_past_the_end(editor):
    file = editor.blueprint("C1,Nu")
    file.cursor = types.Position(1, 999)
    assert "Number" in await file.completions()
    file.cursor = types.Position(999, 0)
    assert await file.hover() is None


async def test_a_check_that_breaks_down_says_so_and_the_next_one_works(new_editor):
    await new_editor.start(program=("-c", FAULTY_SERVER))
    file = new_editor.blueprint("C1,Number,Item,BOOM,3,3,")
    (found,) = await file.diagnostics()
    assert found.severity == types.DiagnosticSeverity.Error
    assert "not checked" in found.message
    file.change(file.text.replace("BOOM", ""))
    assert await file.diagnostics() == []
