import pytest
from lsprotocol import types
from support import run

pytestmark = pytest.mark.asyncio(loop_scope="session")
HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF"
WIDE = f'\ufeff{HEADER}\r\nÇ😀,Number,Item,"`Content Area` == ""Géométrie 😀"" | LEVLE == 3",1,2,\r\n'
FORMS = {
    "plain": f"{HEADER}\nC1,Number,Item,LEVLE == 3,1,2,\n",
    "doubled quotes": f'{HEADER}\nC1,Number,Item,"FORMAT == ""MC"" & LEVLE == 3",1,2,\n',
    "several lines": f'{HEADER}\nC0,Include,Item,"LEVEL\n> 5"\nC1,Number,Item,"ID > ""Q"" &\n LEVLE == 3",1,2,',
    "CRLF": f'{HEADER}\r\nC1,Number,Item,"FORMAT == ""MC"" &\r\n LEVLE == 3",1,2,\r\n',
    "CR": f"{HEADER}\rC1,Number,Item,LEVLE == 3,1,2,\r",
    "semicolons": f"{HEADER.replace(',', ';')}\nC1;Number;Item;LEVEL %in% c(3, 4) & LEVLE == 3;1;2;\n",
    "tabs": HEADER.replace(",", "\t") + "\nC1\tNumber\tItem\tLEVLE == 3\t1\t2\t\n",
    "sep line and title": f"sep=|\nGrade 3\n\n{HEADER.replace(',', '|')}\nC1|Number|Item|LEVLE == 3|1|2|\n",
    "outside the BMP": WIDE,
    "no line ends": f'{HEADER}\n"C\x0b\x0c\x85\u2028 1",Number,Item,LEVLE == 3,1,2,\n',
    "row numbers": f'{HEADER}\n"1",C1,Number,Item,LEVLE == 3,1,2,ON\n',
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
async def test_a_mistake_is_marked_on_its_characters_and_clears_when_fixed(editor, text):
    file = editor.open(text.replace("LEVLE", "LE‸VLE"))
    (found,) = await file.diagnostics()
    assert (found.code, found.severity) == ("unknown-column", types.DiagnosticSeverity.Error)
    assert file.at(found.range) == "LEVLE"
    assert "did you mean LEVEL?" in found.message
    assert ("LEVLE", "property") in await file.tokens()
    assert file.edited((await file.completions())["LEVEL"].text_edit) == text.replace("LEVLE", "LEVEL")
    (action,) = await file.actions()
    file.change(file.after(action))
    assert file.text == text.replace("LEVLE", "LEVEL")
    assert await file.codes() == ["no-test-length"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-32"])
async def test_positions_count_in_the_encoding_that_the_client_asks_for(new_editor, encoding):
    await new_editor.start(encoding)
    file = new_editor.open(WIDE.replace("LEVLE", "‸LEVEL > 3 | LEVLE"))
    assert [file.at(found.range) for found in await file.diagnostics()] == ["LEVLE"]
    assert file.at((await file.hover()).range) == "LEVEL"
    assert await new_editor.stop() == 0


async def test_a_byte_order_mark_counts_in_the_first_line(editor):
    file = editor.open("\ufeffTYPE,WHAT,CONDITION,LB,UB,ON/OFF\nNumber,Item,,3,3,OFF\n")
    assert [file.at(found.range) for found in await file.diagnostics()] == ["ON/OFF"]


async def test_a_conflict_links_to_its_other_rows(editor):
    file = editor.blueprint("C1,Number,Item,,3,3,", "C2,Number,Item,LEVEL == 3,2,2,", "C3,Number,Item,LEVEL == 4,2,2,")
    (found,) = await file.diagnostics()
    assert found.code == "conflict"
    links = found.related_information
    assert {link.location.uri for link in links} == {file.uri}
    assert {file.at(link.location.range) for link in links} == {"C1", "C2", "C3"} - {f"C{found.range.start.line}"}
    assert all(link.message.startswith(file.at(link.location.range)) for link in links)


async def test_notes_are_hints(editor):
    file = editor.blueprint("C1,Number,Item,,3,3,", "C2,Number,Item,LEVLE == 3,1,2,OFF")
    assert await file.diagnostics() == []
    assert "broken-off-row" in [hint.code for hint in file.hints]


async def test_the_editor_and_the_command_line_say_the_same(editor):
    file = editor.blueprint(
        "C1,Numbr,Item,,3,3,", "C2,Number,Item,LEVEL = 3,x,2,", "C3,Exclude,Item,FORMAT == 'mc',,,", "C4,Sum,Set,X,1,2,"
    )
    (path := editor.folder / "constraints.csv").write_text(file.text, encoding="utf-8")
    printed = run("lint", path, "--format", "concise").out.splitlines()
    found = await file.diagnostics()
    assert len(found) == len(printed) >= 5
    for line, diagnostic in zip(printed, found, strict=True):
        assert f":{diagnostic.range.start.line + 1}:{diagnostic.range.start.character + 1}: " in line
        assert f"[{diagnostic.code}]: {diagnostic.message.splitlines()[0]}" in line


@pytest.mark.parametrize("text", ["ID,TYPE,LEVEL\nQ1,‸MC,3\n", "", 'a,"b\n1,2', "\0\1\2"])
async def test_other_files_get_nothing(editor, text):
    file = editor.open(text, "other.csv")
    answers = [await file.actions(), await file.hover(), await file.inlay_hints(), await file.tokens()]
    assert answers == [None] * 4
    assert await file.completions() == {}
    await editor.blueprint("C1,Number,Item,,3,3,").diagnostics()
    assert file.published.empty()


async def test_diagnostics_go_with_the_header_and_with_the_file(editor):
    file = editor.open(FORMS["plain"])
    assert await file.codes() == ["unknown-column"]
    file.change("name,age\nAda,36\n")
    assert await file.codes() == []
    file.change(FORMS["plain"])
    assert await file.codes() == ["unknown-column"]
    file.close()
    editor.files.clear()
    assert await file.codes() == []


async def test_a_burst_of_edits_is_not_checked_one_by_one(editor):
    file = editor.open(FORMS["plain"])
    await file.diagnostics()
    for n in range(200):
        file.change(FORMS["plain"].replace("LEVLE", f"X{n}"))
    published = [await file.published.get()]
    while published[-1].version != file.version:
        published.append(await file.published.get())
    assert len(published) < 200
    assert all(f"X{each.version - 1}" in each.diagnostics[0].message for each in published)


async def test_a_flood_of_messages_is_cut_short_and_says_so(editor):
    file = editor.blueprint(*(f"C{n},Number,Item,LEVLE == 3,1,2," for n in range(1010)))
    found = await file.diagnostics()
    assert len(found) == 1001
    assert "10 more messages" in found[-1].message
