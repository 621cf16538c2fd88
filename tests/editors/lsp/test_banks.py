import asyncio

import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio(loop_scope="session")
NEW_COLUMN = "C1,Number,Item,DOK == 2,1,1,"
NEW_BANK = "ID,DOK\nQ1,1\nQ2,2\n"


def write(editor, name, text):
    (path := editor.folder / name).parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def tell(editor, path):
    change = types.FileEvent(path.as_uri(), types.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([change]))


async def test_a_changed_bank_is_noticed_though_the_client_says_nothing(editor):
    file = editor.blueprint(NEW_COLUMN)
    assert await file.codes() == ["unknown-column"]
    editor.refreshed.clear()
    write(editor, "items.tmp", NEW_BANK).replace(editor.folder / "items.csv")
    assert "unknown-column" not in await file.codes()
    await asyncio.wait_for(editor.refreshed.wait(), 60)
    assert [hint.label for hint in await file.inlay_hints()] == ["(1 item)"]


async def test_the_settings_choose_the_bank_and_are_followed(editor):
    file = editor.blueprint(NEW_COLUMN)
    write(editor, "constraints.csv", file.text)
    write(editor, "new bank/all.csv", NEW_BANK)
    assert await file.codes() == ["unknown-column"]
    settings = write(editor, "settings.tmp", '[[blueprint]]\nconstraints = "c*.csv"\nitems = "new bank/all.csv"\n')
    settings = settings.replace(editor.folder / "tdcompiler.toml")
    assert "unknown-column" not in await file.codes()
    settings.unlink()
    tell(editor, settings)
    assert await file.codes() == ["unknown-column"]


async def test_a_missing_bank_is_one_message_and_the_rest_works(editor):
    (editor.folder / "items.csv").unlink()
    file = editor.blueprint("C1,Number,Item,,1,1,", "C2,Number,Item,DOK = ‸2,1,1,", "C3,Exclude,Item,X > 1,,,")
    syntax, missing = await file.diagnostics()
    assert (syntax.code, missing.code) == ("wrong-operator", "missing-table")
    assert "items.csv" in missing.message and "tdcompiler.toml" in missing.message
    assert "DOK == 2" in file.after((await file.actions())[0])
    assert "grepl" in await file.completions()
    assert not await file.inlay_hints()
    tell(editor, write(editor, "items.tmp", NEW_BANK).replace(editor.folder / "items.csv"))
    assert await file.codes() == ["wrong-operator", "unknown-column"]


async def test_a_file_that_was_never_saved_is_checked_without_a_bank(editor):
    file = editor.open("TYPE,WHAT,CONDITION,LB,UB\nNumbr,Item,,3,3\n", uri="untitled:Untitled-1")
    assert await file.codes() == ["unknown-keyword", "missing-table"]


async def test_an_error_in_the_bank_stands_at_the_header_with_a_link(editor):
    items = write(editor, "items.csv", NEW_BANK + "Q1,3\n")
    file = editor.open("Grade 3\nTYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\n")
    (found,) = await file.diagnostics()
    assert (found.code, file.at(found.range)) == ("duplicate-id", "TYPE,WHAT,CONDITION,LB,UB")
    assert found.message.startswith("items.csv, cell A4: ")
    (link,) = found.related_information
    assert (link.location.uri, link.location.range.start.line) == (items.resolve().as_uri(), 3)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("tdcompiler.toml", "[[blueprint]\n", "bad-settings"),
        ("tdcompiler.toml", '[[blueprint]]\nconstraints = "*.csv"\nitems = "gone.csv"', "unreadable-file"),
        ("items.tsv", "ID\nQ1\n", "which-file"),
    ],
)
async def test_a_bank_that_cannot_be_found_is_explained_once(editor, name, text, code):
    write(editor, name, text)
    write(editor, "constraints.csv", "")
    file = editor.blueprint("C1,Number,Item,,3,3,", "C2,Number,Item,DOK = 2,1,1,")
    assert sorted(await file.codes()) == sorted([code, "wrong-operator"])


async def test_each_blueprint_has_its_own_bank(editor):
    write(editor, "other/items.csv", NEW_BANK)
    first = editor.blueprint(NEW_COLUMN)
    second, third = (editor.open(first.text, name) for name in ("other/constraints.csv", "copy.csv"))
    assert ["unknown-column" in await file.codes() for file in (first, second, third)] == [True, False, True]
