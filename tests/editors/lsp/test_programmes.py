"""The words of whole programmes, and of real exports: each is completed, coloured and explained."""

import pytest

from tdcompiler._check import keywords

pytestmark = pytest.mark.asyncio(loop_scope="session")
KINDS = """\
TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM
Number,Form,,2,2,,Router
Number,form,,2,2,,Very Easy
Number,Form,,1,1,,Hard
Number,Form,,1,1,OFF,Spare
Number,Item,,1,1,,
"""
EXPORT = """\
Item ID,Passage ID,Tags,Time,Used,a,b
Q1,P1,RL.1; RL.2,0:01:30,12/31/2023,1,0
Q2,P1,RL.2,0:00:45,2/1/2024,2,0
Q3,P2,W.3; RL.1; RL.10,0:10:00,9/5/2023,1,3
Q4,P2,,0:02:00,,1,-3
"""


@pytest.fixture
def export(editor):
    (editor.folder / "stimuli.csv").unlink()
    (editor.folder / "items.csv").write_text(EXPORT, encoding="utf-8")
    return editor


@pytest.mark.parametrize(
    ("row", "labels"),
    [
        ("Number,‸", ["Item", "Scored Item", "Unscored Item", "Stimulus", "Passage", "Set", "Testlet", "Form"]),
        ("Unscored,‸", ["Item"]),
        ("Use,‸", ["Item", "Scored Item", "Unscored Item", "Stimulus", "Passage", "Set", "Testlet"]),
        ("Sum,Item,PTBIS,1,2,‸", ["ON", "OFF", "SOFT"]),
        ("Enemy,Item,LEVEL,,,‸", ["ON", "OFF"]),
        ("Number,Form,,1,1,‸", ["ON", "OFF"]),
        ("Sum,Item,PTBIS,1,2,SOFT ‸", []),
        ("Sum,Item,PTBIS,1,2,,‸", ["Router", "Very Easy", "Hard"]),
        ("Sum,Item,PTBIS,1,2,,router + ‸", ["Very Easy"]),
        ('Sum,Item,PTBIS,1,2,,"Router + Very Easy, ‸', ["Router", "Very Easy", "Hard"]),
        ("Number,Form,,1,1,,‸", []),
    ],
)
async def test_only_words_that_fit_the_row_are_offered(editor, row, labels):
    assert list(await editor.open(f"{KINDS}{row}\n").completions()) == labels


@pytest.mark.parametrize(
    ("typed", "label", "completed"),
    [
        ("Router + Very E‸", "Very Easy", "Router + Very Easy"),
        ('"Ro‸ute + Very Easy, Hard"', "Router", '"Router + Very Easy, Hard"'),
        ("Router, H‸", "Hard", '"Router, Hard"'),
    ],
)
async def test_a_kind_is_completed_in_its_place(editor, typed, label, completed):
    file = editor.open(f"{KINDS}Sum,Item,LEVEL,0,20,,{typed}\n")
    file.change(file.edited((await file.completions())[label].text_edit))
    assert file.text == f"{KINDS}Sum,Item,LEVEL,0,20,,{completed}\n"
    assert await file.codes() == []


async def test_the_comma_that_ends_a_row_brings_up_no_list(editor):
    assert await editor.open(f"{KINDS}Sum,Item,PTBIS,1,2,‸").completions(trigger=",") == {}
    assert "Item" in await editor.open(f"{KINDS}Sum,‸", "other.csv").completions(trigger=",")


async def test_every_type_is_offered_with_its_meaning(editor):
    offered = await editor.open(f"{KINDS}‸,Item").completions()
    assert set(offered) == set(keywords.TYPE_WORDS) >= {"Maximize", "Minimise", "Use", "Overlap", "Common"}
    assert "any two" in offered["Overlap"].documentation.lower()
    assert offered["Minimise"].detail == "the same as Minimize"


@pytest.mark.parametrize(
    ("row", "about", "said"),
    [
        ("maxi‸mise,Item,PTBIS", "maximise", "Maximize: The objective is to raise the smallest total"),
        ("Com‸mon,Item,,1,1", "Common", "in all of the row's forms"),
        ("Number,Fo‸rm,,1,1,,New", "Form", "declares a kind of form"),
        ("Sum,Item,PTBIS,1,2,soft 2‸.5", "soft 2.5", "SOFT: The row may be missed"),
        ("Number,Set,GENRE,2‸5%,50%", "25%", "25% of all the selected stimuli"),
        ("Sum,Item,PTBIS,1,2,,Router + very e‸asy", "very easy", "Very Easy: a kind of form, with 2 forms"),
        ("Sum,Item,PTBIS,1,2,,Router ‸+ Very Easy", "+", "first forms taken together"),
        ("Sum,Item,in‸fo(0),1,2", "info", "Fisher information"),
        ("Sum,Item,sco‸re(0),1,2", "score", "expected score"),
        ("Sum,Item,min‸utes(X),1,2", "minutes", "number of minutes"),
        ('Include,Item,"h‸as(X, 1)"', "has", "lists one of these"),
    ],
)
async def test_a_word_is_explained(editor, row, about, said):
    file = editor.open(f"{KINDS}{row}\n")
    hover = await file.hover()
    assert file.at(hover.range) == about
    assert said in " ".join(hover.contents.value.split())


@pytest.mark.parametrize("row", ["Mean,Item,PTBIS,2‸5%,1", "Sum,Item,PTBIS,1,2,,Sp‸are", "Nu‸mbr,Item", "Sum,It‸me"])
async def test_what_has_no_such_meaning_is_not_explained(editor, row):
    assert await editor.open(f"{KINDS}{row}\n").hover() is None


async def test_the_words_are_coloured(editor):
    file = editor.open(f'{KINDS}Number,Item,info(0) > 45%,20%,1,SOFT 2.5,"Router + Very Easy, Hrad"\n')
    assert (await file.tokens())[-13:] == [
        *[("Number", "keyword"), ("Item", "keyword"), ("info", "function"), ("0", "number"), (">", "operator")],
        *[("45%", "number"), ("20%", "number"), ("1", "number"), ("SOFT", "keyword"), ("2.5", "number")],
        *[("Router", "type"), ("+", "operator"), ("Very Easy", "type")],
    ]


async def test_a_form_column_of_remarks_is_left_alone(editor):
    file = editor.open("TYPE,WHAT,CONDITION,LB,UB,FORM\nNumber,Item,,1,1,‸A + B\n")
    assert (await file.tokens())[-1] == ("1", "number")
    assert await file.hover() is None
    assert await file.completions() == {}


async def test_has_completes_the_single_values_of_lists(export):
    file = export.blueprint('C1,Number,Item,"has(TAGS, ‸)",0,4,')
    offered = await file.completions()
    assert list(offered) == ["RL.1", "RL.10", "RL.2", "W.3"]
    for detail, text in [(item.detail, file.edited(item.text_edit)) for item in offered.values()]:
        file.change(text)
        assert [hint.label for hint in await file.inlay_hints()] == [f"({detail})"]


@pytest.mark.parametrize(
    ("column", "said"),
    [("TIME", "durations\nRange: 0:00:45 to 0:10:00"), ("USED", "dates\nRange: 9/5/2023 to 2/1/2024")],
)
async def test_dates_and_durations_have_a_range_by_value(export, column, said):
    assert said in (await export.blueprint(f"C1,Order,Item,‸{column},,,").hover()).contents.value


async def test_a_one_sheet_export_needs_no_settings(export):
    file = export.open(
        "TY‸PE,WHAT,CONDITION,LB,UB\nNumber,Item,,2,2\nNumber,Passage,,1,1\n"
        "Number,Item,info(0) > 0.2,1,2\nNumber,Item,minutes(TIME) < 2,1,2\n"
    )
    assert await file.codes() == []
    assert [hint.label for hint in await file.inlay_hints()] == ["(4 items)", "(2 stimuli)", "(2 items)", "(2 items)"]
    about_bank = (await file.hover()).contents.value
    assert all(part in about_bank for part in ("4 items", "ID from Item ID", "STID from Passage ID", "2PL"))


async def test_the_passages_of_an_export_are_completed(export):
    assert list(await export.blueprint("C1,Include,Passage,STID == ‸").completions()) == ["P1", "P2"]


async def test_the_settings_name_columns_the_model_and_the_scale(editor):
    (editor.folder / "bank.csv").write_text("Accession,a,b1,b2\nQ1,1,-1,1\nQ2,0.2,-1,1\n", encoding="utf-8")
    text = "TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\nNumber,Item,info(0) > 0.5,0,1\n"
    (editor.folder / "constraints.csv").write_text(text, encoding="utf-8")
    settings = '[[blueprint]]\nconstraints = "c*.csv"\nitems = "bank.csv"\ncolumns = { ID = "Accession" }\n'
    editor.save("tdcompiler.toml", settings + 'model = "GPCM"\n')
    file = editor.open(text)
    # The information of Q1 at 0 is 2 / (2 + e) = 0.42, and 1.7² * 2 / (2 + e^1.7) = 0.77 with the scale.
    assert await file.codes() == ["idle-row"]
    editor.save("tdcompiler.toml", settings + 'model = "GPCM"\nscale = 1.7\n')
    assert await file.codes() == []
    assert [hint.label for hint in await file.inlay_hints()] == ["(2 items)", "(1 item)"]
