"""One real server process for most tests, and an editor's view of the files that are open in it.

The positions here are worked out apart from the server's, by encoding the text.
"""

import asyncio
import re
import sys

import pytest_asyncio
from lsprotocol import types
from pytest_lsp import LanguageClient, client_capabilities

ITEMS = """\
ID,STID,LEVEL,FORMAT,Content Area,PTBIS,ANCHOR,CODE
Q1,S1,3,MC,Algebra,0.31,TRUE,1.1
Q2,S1,3,MC,"Ratio, rate",0.12,FALSE,1.10
Q3,S2,4,CR,Algebra,NA,FALSE,2
Q4,S2,4,MC,Géométrie 😀,0.45,FALSE,2
Q5,,5,TE,"The ""unit"" circle",0.27,FALSE,2
Q6,,10,MC,Bayes' rule,0.52,TRUE,2
Q7,,5,MC,,0.2,TRUE,2
"""
STIMULI = "STID,GENRE\nS1,Poem\nS2,Essay\n"
HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF\n"
CURSOR = "‸"
PATIENCE_SECONDS = 60


class File:
    def __init__(self, editor, uri, text):
        self.editor, self.client, self.uri = editor, editor.client, uri
        self.id = types.TextDocumentIdentifier(uri)
        self.version = 0
        self.published = editor.published.setdefault(uri, asyncio.Queue())
        self._take(text)
        opened = types.TextDocumentItem(uri, "plaintext", 0, self.text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(opened))

    def _take(self, text):
        self.text = text.replace(CURSOR, "")
        self.cursor = self.position(max(0, text.find(CURSOR)))

    def change(self, text):
        self._take(text)
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = types.TextDocumentContentChangeWholeDocument(self.text)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))

    async def diagnostics(self):
        """The next ones for the present text, without the hints."""
        while True:
            published = await asyncio.wait_for(self.published.get(), PATIENCE_SECONDS)
            if published.version == self.version:
                self.hints = [d for d in published.diagnostics if d.severity == types.DiagnosticSeverity.Hint]
                return [d for d in published.diagnostics if d not in self.hints]

    async def codes(self):
        return [diagnostic.code for diagnostic in await self.diagnostics()]

    async def actions(self, only=None):
        where, context = types.Range(self.cursor, self.cursor), types.CodeActionContext([], only)
        return await self.client.text_document_code_action_async(types.CodeActionParams(self.id, where, context))

    async def completions(self, trigger=None):
        context = trigger and types.CompletionContext(types.CompletionTriggerKind.TriggerCharacter, trigger)
        params = types.CompletionParams(text_document=self.id, position=self.cursor, context=context)
        found = await self.client.text_document_completion_async(params)
        self.is_incomplete = found and found.is_incomplete
        return {item.label: item for item in sorted(found.items if found else [], key=lambda item: item.sort_text)}

    async def hover(self):
        return await self.client.text_document_hover_async(types.HoverParams(self.id, self.cursor))

    async def inlay_hints(self, where=None):
        where = where or types.Range(self.position(0), self.position(len(self.text)))
        return await self.client.text_document_inlay_hint_async(types.InlayHintParams(self.id, where))

    async def tokens(self, where=None):
        """The text and the type of each semantic token."""
        if where:
            asked = self.client.text_document_semantic_tokens_range_async(
                types.SemanticTokensRangeParams(self.id, where)
            )
        else:
            asked = self.client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(self.id))
        if (answer := await asked) is None:
            return None
        kinds = self.editor.capabilities.semantic_tokens_provider.legend.token_types
        found, line, start = [], 0, 0
        for down, right, length, kind, _ in zip(*[iter(answer.data)] * 5, strict=True):
            assert down >= 0 and right >= 0 and length > 0
            line, start = line + down, right if down else start + right
            text = self.at(types.Range(types.Position(line, start), types.Position(line, start + length)))
            found.append((text, kinds[kind]))
        return found

    def position(self, offset):
        lines = re.split(r"\r\n|\r|\n", self.text[:offset])
        encoded = lines[-1].encode(self.editor.codec, "surrogatepass")
        return types.Position(len(lines) - 1, len(encoded) // self.editor.unit)

    def offset(self, position):
        pieces = re.split(r"(\r\n|\r|\n)", self.text)
        line = pieces[2 * position.line].encode(self.editor.codec, "surrogatepass")
        assert position.character * self.editor.unit <= len(line)
        before = line[: position.character * self.editor.unit].decode(self.editor.codec, "surrogatepass")
        return sum(map(len, pieces[: 2 * position.line])) + len(before)

    def at(self, where):
        return self.text[self.offset(where.start) : self.offset(where.end)]

    def edited(self, *edits):
        text = self.text
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            text = text[: self.offset(edit.range.start)] + edit.new_text + text[self.offset(edit.range.end) :]
        return text

    def after(self, action):
        return self.edited(*action.edit.changes[self.uri])


class Editor:
    def __init__(self):
        self.client = LanguageClient()
        self.published, self.complaints, self.files = {}, [], []
        self.refreshed = asyncio.Event()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def publish(params):
            self.published.setdefault(params.uri, asyncio.Queue()).put_nowait(params)

        @self.client.feature(types.WINDOW_SHOW_MESSAGE)
        def complain(params):
            self.complaints.append(params.message)

        @self.client.feature(types.WORKSPACE_INLAY_HINT_REFRESH)
        def refresh(_):
            self.refreshed.set()

    async def start(self, encoding="utf-16", program=("-m", "tdcompiler"), arguments=(), code_actions=True):
        capabilities = client_capabilities("neovim@v0.11.0")
        if not code_actions:
            capabilities.text_document.code_action = None
        capabilities.general = types.GeneralClientCapabilities(position_encodings=[encoding])
        self.codec, self.unit = f"{encoding}-le".replace("8-le", "8"), int(encoding[4:]) // 8
        await self.client.start_io(sys.executable, *program, "lsp", *arguments)
        self.capabilities = (await self.client.initialize_session(types.InitializeParams(capabilities))).capabilities
        return self

    async def stop(self):
        """The server's exit status."""
        await asyncio.wait_for(self.client.shutdown_session(), PATIENCE_SECONDS)
        await self.client.stop()
        return self.client._server.returncode

    def enter(self, folder):
        self.folder = folder
        (folder / "items.csv").write_text(ITEMS, encoding="utf-8")
        (folder / "stimuli.csv").write_text(STIMULI, encoding="utf-8")
        return self

    def save(self, name, text):
        """In one step, so that the server never sees half of it."""
        unfinished = self.folder / "unfinished.tmp"
        unfinished.write_text(text, encoding="utf-8")
        return unfinished.replace(self.folder / name)

    def open(self, text, name="constraints.csv", uri=None):
        self.files.append(File(self, uri or (self.folder / name).as_uri(), text))
        return self.files[-1]

    def blueprint(self, *rows):
        return self.open(HEADER + "".join(f"{row}\n" for row in rows))


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def running():
    editor = await Editor().start()
    yield editor
    assert await editor.stop() == 0


@pytest_asyncio.fixture(loop_scope="session")
async def editor(running, tmp_path):
    """The editor in a folder that holds a bank."""
    yield running.enter(tmp_path)
    while running.files:
        running.files.pop().close()
    complaints, running.complaints = running.complaints, []
    assert not complaints


@pytest_asyncio.fixture(loop_scope="session")
async def new_editor(tmp_path):
    """An editor for one test to start."""
    editor = Editor().enter(tmp_path)
    yield editor
    if not editor.client.stopped:
        await editor.stop()
