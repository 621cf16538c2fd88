import pytest

pytestmark = pytest.mark.asyncio(loop_scope="session")
LATER_ROW = 'C9,Number,Item,"FORMAT == ""CR""",0,1,'


@pytest.mark.parametrize(
    ("typed", "label", "completed"),
    [
        ("C1,Nu‸", "Number", "C1,Number"),
        ("C1,‸,Item", "All or None", "C1,All or None,Item"),
        ('C1,Number,"St‸im",', "Stimulus", 'C1,Number,"Stimulus",'),
        ("C1,Number,Item,,1,2,‸", "OFF", "C1,Number,Item,,1,2,OFF"),
    ],
)
async def test_keywords(editor, typed, label, completed):
    file = editor.blueprint(typed, LATER_ROW)
    assert file.edited((await file.completions())[label].text_edit).splitlines()[1] == completed


@pytest.mark.parametrize(
    ("typed", "label", "completed"),
    [
        ("‸,1,2,", "LEVEL", "LEVEL,1,2,"),
        ("LEVEL == 3 & co‸", "CONTENT.AREA", "LEVEL == 3 & CONTENT.AREA"),
        ("`co‸", "CONTENT.AREA", "`CONTENT.AREA`"),
        ("!is.‸", "is.na", "!is.na"),
        ("abs(‸", "PTBIS", "abs(PTBIS"),
        ("Per St‸,1,2,", "Per Stimulus", "Per Stimulus,1,2,"),
        ("LEVEL == ‸,1,2,", "10", "LEVEL == 10,1,2,"),
        ("LEVEL == PT‸", "PTBIS", "LEVEL == PTBIS"),
        ("ANCHOR != ‸", "TRUE", "ANCHOR != TRUE"),
        ("CODE == ‸", "1.10", "CODE == '1.10'"),
        ("FORMAT == ‸,1,2,", "MC", "FORMAT == 'MC',1,2,"),
        ("FORMAT = 1 & format == m‸", "MC", "FORMAT = 1 & format == 'MC'"),
        ('FORMAT == "M‸,1,2,', "MC", '"FORMAT == ""MC""",1,2,'),
        ('"FORMAT == ‸",1,2,', "MC", '"FORMAT == ""MC""",1,2,'),
        ('"FORMAT == ""‸""",1,2,', "MC", '"FORMAT == ""MC""",1,2,'),
        ('"FORMAT == ""C‸X""",1,2,', "CR", '"FORMAT == ""CR""",1,2,'),
        ('"FORMAT == ""‸ & ID == ""Q1""",1,2,', "CR", '"FORMAT == ""CR"" & ID == ""Q1""",1,2,'),
        ('"FORMAT %in% c(""MC"", ""‸', "TE", '"FORMAT %in% c(""MC"", ""TE""'),
        ('"LEVEL > 3 & # or 4\nFORMAT %in% c(‸)",1,2,', "TE", '"LEVEL > 3 & # or 4\nFORMAT %in% c(""TE"")",1,2,'),
        ("LEVEL %in% c(3, ‸),1,2,", "4", '"LEVEL %in% c(3, 4)",1,2,'),
        ("LEVEL %in% c(3, ‸,1,2,", "4", '"LEVEL %in% c(3, 4",1,2,'),
        ('FORMAT %in% c("MC", "‸,1,2,', "TE", '"FORMAT %in% c(""MC"", ""TE""",1,2,'),
    ],
)
async def test_half_typed_conditions(editor, typed, label, completed):
    file = editor.blueprint(f"C1,Number,Item,{typed}", LATER_ROW)
    item = (await file.completions())[label]
    where = item.text_edit.range
    assert file.edited(item.text_edit).endswith(f"\nC1,Number,Item,{completed}\n{LATER_ROW}\n")
    assert where.start <= file.cursor <= where.end
    # An editor hides an item whose filter text does not fit what it replaces.
    assert item.filter_text.casefold().startswith(
        file.text[file.offset(where.start) : file.offset(file.cursor)].casefold()
    )


@pytest.mark.parametrize("cell", ["{}", '"{}"'])
@pytest.mark.parametrize("column", ["CONTENT.AREA", "CODE", "PTBIS", "ANCHOR"])
async def test_every_value_once_completed_matches_as_many_items_as_it_says(editor, cell, column):
    file = editor.blueprint(f"C1,Number,Item,{cell.format(f'{column} == ‸')},0,7,")
    offered = [(item.detail, file.edited(item.text_edit)) for item in (await file.completions()).values()]
    assert len(offered) > 1
    for detail, text in offered:
        file.change(text)
        assert [hint.label for hint in await file.inlay_hints()] == [f"({detail})"]


@pytest.mark.parametrize(
    ("row", "labels"),
    [
        ("Item,LEVEL == ‸", ["3", "4", "5", "10"]),
        ('Item,"FORMAT %in% c(""MC"", ‸)"', ["CR", "TE"]),
        ("Stimulus,GENRE == ‸", ["Essay", "Poem"]),
        ("Item,LEVEL == 3 ‸", []),
        ("Item,LEVEL == 3 # ‸", []),
        ("Item,grepl('‸", []),
        ('Item,"LEVEL == "‸', []),
        ("Item,LEVEL == 3,‸", []),
    ],
)
async def test_nothing_else_is_offered(editor, row, labels):
    assert list(await editor.blueprint(f"C1,Number,{row}").completions()) == labels


async def test_columns_are_those_of_the_rows_table(editor):
    offered = await editor.blueprint("C1,Number,Passage,‸").completions()
    assert "GENRE" in offered and "LEVEL" not in offered


async def test_decimal_commas_are_completed_with_a_point(editor):
    (editor.folder / "items.csv").write_text("ID;B\nQ1;0,5\nQ2;-1,25\n", encoding="utf-8")
    assert list(await editor.blueprint("C1,Number,Item,B == ‸").completions()) == ["-1.25", "0.5"]


async def test_a_long_list_of_values_narrows_as_one_types(editor):
    (editor.folder / "items.csv").write_text("ID\n" + "".join(f"Q{n:04}\n" for n in range(5000)), encoding="utf-8")
    file = editor.blueprint("C1,Include,Item,ID == '‸")
    assert "Q4999" not in await file.completions()
    assert file.is_incomplete
    file.change(file.text.replace("'", "'q499‸"))
    assert list(await file.completions()) == [f"Q499{n}" for n in range(10)]


@pytest.mark.parametrize("cell", ['"ID %in% c({}, ‸)"', "ID %in% c({}, ‸)"], ids=["quoted", "unquoted"])
async def test_a_long_list_is_offered_what_it_lacks_in_small_edits(editor, cell):
    ids = [f"Q{n:04}" for n in range(5000)]
    editor.save("items.csv", "\n".join(["ID", *ids]))
    members = ", ".join(f"'{name}'" for name in ids[2:])
    offered = await editor.blueprint(f"C1,Include,Item,{cell.format(members)},,,").completions()
    assert list(offered) == ids[:2]
    assert offered["Q0000"].text_edit.new_text.strip("\"'") == "Q0000"
