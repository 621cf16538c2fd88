"""Position rows are completed, coloured and explained."""

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="session")
START = "TYPE,WHAT,CONDITION,LB,UB,ONOFF\nNumber,Item,,4,4,\n"


async def test_only_what_a_position_row_takes_is_offered(editor):
    assert {"Position", "Shift", "Run", "Distance"} <= set(await editor.open(f"{START}‸,Item").completions())
    whats = await editor.open(f"{START}Run,‸", "what.csv").completions()
    assert "Item" in whats
    assert all(what.endswith("Item") for what in whats)
    assert list(await editor.open(f"{START}Run,Item,FORMAT,0,2,‸", "onoff.csv").completions()) == ["ON", "OFF"]
    assert "listed_in" in await editor.open(f"{START}Distance,Item,li‸", "condition.csv").completions()


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Dis‸tance,Item,LEVEL,2,Inf", "neighbours are 1 apart"),
        ("Position,Item,ANCHOR,2,-‸3", "Position 3 from the end of the form, with 2 items after it"),
        ("Position,Item,ANCHOR,‸2,-1", "Position 2, counted over all the items"),
    ],
)
async def test_the_cells_are_explained(editor, row, said):
    hover = await editor.open(f"{START}{row}\n").hover()
    assert said in " ".join(hover.contents.value.split())


async def test_the_cells_are_coloured(editor):
    tokens = await editor.open(f"{START}Shift,Item,LEVEL,-5,5,\n").tokens()
    assert [token for token in tokens[-5:] if token[0] != "LEVEL"] == [
        *[("Shift", "keyword"), ("Item", "keyword"), ("-5", "number"), ("5", "number")]
    ]
