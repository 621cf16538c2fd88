"""What editors do differently, and what becomes of requests that other messages overtake."""

import asyncio

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio(loop_scope="session")
# Its checks wait while a file called `hold` lies beside the blueprint.
HELD_SERVER = """
import pathlib, time
from tdcompiler._cli.main import run
from tdcompiler._editors import banks

def held(sources, analyse=banks.analyse, **more):
    while pathlib.Path(sources.options.bank.items).with_name("hold").exists():
        time.sleep(0.01)
    return analyse(sources, **more)

banks.analyse = held
run()
"""


@pytest.fixture
def hold(new_editor):
    path = new_editor.save("hold", "")
    yield path
    path.unlink(missing_ok=True)


def ask_for_hints(file, request_id=None):
    everywhere = types.Range(types.Position(0, 0), types.Position(9, 0))
    params = types.InlayHintParams(file.id, everywhere)
    sent = file.client.protocol.send_request(types.TEXT_DOCUMENT_INLAY_HINT, params, msg_id=request_id)
    return asyncio.wait_for(asyncio.wrap_future(sent), 30)


async def error_of(request):
    with pytest.raises(JsonRpcException) as raised:
        await request
    return raised.value.code


async def until_all_is_received(editor):
    """A request about a file that is not open needs no check, so it is answered in its turn."""
    unopened = types.TextDocumentIdentifier("untitled:none")
    await editor.client.text_document_hover_async(types.HoverParams(unopened, types.Position(0, 0)))


async def test_only_a_cancelled_request_is_answered_cancelled(new_editor, hold):
    await new_editor.start(program=("-c", HELD_SERVER))
    file = new_editor.blueprint("C1,Number,Item,LEVEL == 3,1,2,")
    overtaken = ask_for_hints(file)
    await until_all_is_received(new_editor)
    file.change(file.text.replace("== 3", "> 3"))
    cancelled = ask_for_hints(file, "unwanted")
    wanted = ask_for_hints(file)
    new_editor.client.protocol.notify(types.CANCEL_REQUEST, types.CancelParams("unwanted"))
    assert await error_of(cancelled) == types.LSPErrorCodes.RequestCancelled
    hold.unlink()
    assert await error_of(overtaken) == types.LSPErrorCodes.ContentModified
    assert [hint.label for hint in await wanted] == ["(5 items)"]
    assert new_editor.complaints == []


async def test_completion_does_not_wait_for_a_check(new_editor):
    await new_editor.start(program=("-c", HELD_SERVER))
    file = new_editor.blueprint("C1,Number,Item,,3,3,")
    await file.diagnostics()
    hold = new_editor.save("hold", "")
    try:
        file.change(f"{file.text}C2,Number,Item,FORMAT == ‸")
        assert list(await asyncio.wait_for(file.completions(), 30)) == ["CR", "MC", "TE"]
        assert file.published.empty()
    finally:
        hold.unlink()


async def test_a_request_is_answered_before_the_shutdown(new_editor, hold):
    await new_editor.start(program=("-c", HELD_SERVER))
    hints = ask_for_hints(new_editor.blueprint("C1,Number,Item,LEVEL == 3,1,2,"))
    stopping = asyncio.create_task(new_editor.stop())
    await asyncio.sleep(0.2)
    hold.unlink()
    assert [hint.label for hint in await hints] == ["(2 items)"]
    assert await stopping == 0


async def test_an_editor_without_code_actions_gets_commands(new_editor):
    await new_editor.start(code_actions=False)
    edits = []

    @new_editor.client.feature(types.WORKSPACE_APPLY_EDIT)
    def apply(params):
        edits.append(params)
        return types.ApplyWorkspaceEditResult(applied=True)

    file = new_editor.blueprint("C1,Number,Item,,3,3,", "C2,Number,Item,LEVEL ‸= 3,1,2,")
    fix, _ = await file.actions()
    assert isinstance(fix, types.Command)
    assert fix.command in new_editor.capabilities.execute_command_provider.commands
    run_fix = types.ExecuteCommandParams(fix.command, fix.arguments)
    await new_editor.client.workspace_execute_command_async(run_fix)
    file.change(file.after(edits.pop()))
    assert await file.codes() == []
    outdated = new_editor.client.workspace_execute_command_async(run_fix)
    assert await error_of(outdated) == types.LSPErrorCodes.ContentModified
    assert edits == []


@pytest.mark.parametrize("arguments", [["--stdio", "--clientProcessId=1234"], ["--clientProcessId", "1234"]])
async def test_the_arguments_that_editors_add_are_accepted(new_editor, arguments):
    await new_editor.start(arguments=arguments)
    assert await new_editor.stop() == 0


async def test_localhost_is_this_machine(editor):
    uri = (editor.folder / "constraints.csv").as_uri().replace("file://", "file://localhost")
    file = editor.open("TYPE,WHAT,CONDITION,LB,UB\n‸Number,Item,LEVLE == 3,1,2\n", uri=uri)
    assert await file.codes() == ["unknown-column"]
    assert "LEVEL == 3" in file.after((await file.actions())[0])
