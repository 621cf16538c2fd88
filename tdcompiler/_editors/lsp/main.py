"""`tdcompiler lsp`: the protocol's methods, each handed to the module that answers it."""

import gc
import signal
import sys
from functools import partial

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from tdcompiler import __version__
from tdcompiler._editors.lsp import actions, completion, facts, highlight
from tdcompiler._editors.lsp.diagnostics import SOURCE
from tdcompiler._editors.lsp.session import Session


def serve() -> int:
    """Serve one editor. As the protocol has it, the status is 0 only if the editor asked for the shutdown."""
    server = LanguageServer(SOURCE, __version__, types.TextDocumentSyncKind.Full)
    session = Session(server)
    status = 1

    @server.feature(types.SHUTDOWN)
    def shutdown(_: None) -> None:
        nonlocal status
        status = 0
        session.stop()

    _follow_changes(server, session)
    _answer_requests(server, session)
    # After a KeyboardInterrupt, pygls would go on waiting for a line of input.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.freeze()
    # pygls closes its output at the end, and the command line still flushes sys.stdout after that.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        server.start_io(stdout=output)
    return status


def _follow_changes(server: LanguageServer, session: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        session.open(params.text_document.uri, params.text_document.text, params.text_document.version)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        for change in params.content_changes:
            session.change(params.text_document.uri, change.text, params.text_document.version)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        session.close(params.text_document.uri)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    async def saved(_: types.DidSaveTextDocumentParams) -> None:
        await session.follow_banks()

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    async def files_changed(_: types.DidChangeWatchedFilesParams) -> None:
        await session.follow_banks()

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    def configured(_: types.DidChangeConfigurationParams) -> None:
        """There are no settings, but editors send this anyway, and pygls would log a warning."""


def _answer_requests(server: LanguageServer, session: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([actions.QUICK_FIX, actions.FIX_ALL]))
    async def code_actions(params: types.CodeActionParams) -> list[types.CodeAction] | None:
        question = partial(actions.code_actions, selection=params.range, only=params.context.only)
        return await session.ask(params.text_document.uri, question)

    @server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=completion.TRIGGERS))
    async def completions(params: types.CompletionParams) -> types.CompletionList | None:
        return await session.ask(params.text_document.uri, partial(completion.completions, position=params.position))

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def hover(params: types.HoverParams) -> types.Hover | None:
        return await session.ask(params.text_document.uri, partial(facts.hover, position=params.position))

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    async def inlay_hints(params: types.InlayHintParams) -> list[types.InlayHint] | None:
        return await session.ask_when_idle(params.text_document.uri, partial(facts.inlay_hints, shown=params.range))

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, highlight.LEGEND)
    async def all_tokens(params: types.SemanticTokensParams) -> types.SemanticTokens | None:
        return await session.ask_when_idle(params.text_document.uri, highlight.semantic_tokens)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, highlight.LEGEND)
    async def some_tokens(params: types.SemanticTokensRangeParams) -> types.SemanticTokens | None:
        return await session.ask(params.text_document.uri, partial(highlight.semantic_tokens, shown=params.range))
