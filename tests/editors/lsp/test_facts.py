"""Hovers, inlay hints and semantic tokens."""

import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio(loop_scope="session")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Number,Item,LEVEL =‸= 3,1,2,", "2 of 7 items match: Q1 and Q2"),
        ("Number,Item,LEVEL ‸> 0,1,2,", "7 of 7 items match: Q1, Q2, Q3, Q4, Q5 and 2 more"),
        ("Number,Item,LEVEL ‸> 99,1,2,", "No item matches"),
        ("Number,Item,LEVEL ‸> 5,1,2,OFF", "1 of 7 items matches: Q6"),
        ('Sum,Item,"PTBIS, LEVEL ‸> 5",x,2,', "1 of 7 items matches: Q6"),
        ("Number,Set,GENRE ‸== 'Poem',1,1,", "1 of 2 stimuli matches: S1"),
    ],
)
async def test_a_condition_tells_what_it_matches(editor, row, said):
    assert (await editor.blueprint(f"C1,{row}").hover()).contents.value == said


@pytest.mark.parametrize(
    ("condition", "name", "parts"),
    [
        ("PT‸BIS > 0.3", "PTBIS", ["numbers", "0.12 to 0.52", "Missing: 1 of 7", "3 of 7 items match"]),
        ("‸format == ", "format", ["text", '"MC" (5), "CR" (1) and "TE" (1)', "Missing: 0 of 7"]),
        ('"ID == ""😀"" | `Content‸ Area`"', "`Content Area`", ['"Algebra" (2)', "Missing: 1 of 7"]),
        ("ANCHO‸R", "ANCHOR", ["TRUE or FALSE", "FALSE (4) and TRUE (3)", "2 groups"]),
        ("is.‸na(PTBIS)", "is.na", ["is.na(x)", "missing", "1 of 7 items matches: Q3"]),
    ],
)
async def test_a_name_tells_what_it_stands_for(editor, condition, name, parts):
    file = editor.blueprint(f"C1,Number,Item,{condition},1,2,")
    hover = await file.hover()
    assert file.at(hover.range) == name
    assert [part for part in parts if part not in hover.contents.value] == []


@pytest.mark.parametrize("row", ["C‸1,Number,Item,LEVEL > 3,1,2,", "C1,Number,Item,LEV‸LE > 3,1,2,", "‸"])
async def test_there_is_no_hover_where_nothing_is_known(editor, row):
    assert await editor.blueprint(row).hover() is None


async def test_counts_stand_after_their_conditions(editor):
    file = editor.blueprint(
        'C1,Number,Item,"LEVEL == 3 |\nFORMAT == ""CR""",1,2,',
        "",
        "C2,Order,Item,LEVEL,,,",
        "C3,Number,Item,LEVLE,1,2,",
        "C4,Enemy,Item,LEVEL,,,",
        "C5,Number,Stimulus,GENRE == 'Poem',0,1,",
    )
    hints = await file.inlay_hints()
    assert [(file.text[: file.offset(hint.position)][-6:], hint.label) for hint in hints] == [
        ('"CR"""', "(3 items)"),
        (",LEVEL", "(6 items in 3 groups)"),
        ("'Poem'", "(1 stimulus)"),
    ]
    assert await file.inlay_hints(types.Range(types.Position(6, 0), types.Position(7, 0))) == hints[1:2]


async def test_tokens_follow_the_grammar_through_quotes_and_lines(editor):
    file = editor.open(
        "CONDITION,TYPE,WHAT,LB,UB\r\n"
        '"grepl(""😀\r\n#"", `A b`, fixed = TRUE) # why\r\n& !X %in% 1:2",Exclude,Item,,\r\n'
        "Per Stimulus,Number, Item ,1,Inf\r\n"
    )
    last = [("Per Stimulus", "keyword"), ("Number", "keyword"), ("Item", "keyword"), ("1", "number"), ("Inf", "number")]
    assert await file.tokens() == [
        *[("grepl", "function"), ('""😀', "string"), ('#""', "string"), ("`A b`", "property")],
        *[("fixed", "parameter"), ("=", "operator"), ("TRUE", "keyword"), ("# why", "comment")],
        *[("&", "operator"), ("!", "operator"), ("X", "property"), ("%in%", "operator")],
        *[("1", "number"), (":", "operator"), ("2", "number"), ("Exclude", "keyword"), ("Item", "keyword")],
        *last,
    ]
    assert await file.tokens(types.Range(types.Position(4, 0), types.Position(5, 0))) == last


async def test_an_open_quotation_mark_does_not_disturb_the_other_rows(editor):
    file = editor.blueprint('C1,Number,Item,"LEVEL >', 'C2,Number,Item,"FORMAT =‸= ""CR""",1,1,')
    assert await file.codes() == ["unclosed-cell"]
    assert {("LEVEL", "property"), ('""CR""', "string")} <= set(await file.tokens())
    assert (await file.hover()).contents.value == "1 of 7 items matches: Q3"


async def test_counts_follow_an_edit(editor):
    file = editor.blueprint("C1,Number,Item,LEVEL == 3,1,2,")
    assert [hint.label for hint in await file.inlay_hints()] == ["(2 items)"]
    file.change(file.text.replace("LEVEL == 3", "LEVEL > 3"))
    assert [hint.label for hint in await file.inlay_hints()] == ["(5 items)"]
