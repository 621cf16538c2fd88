"""`tdcompiler lsp`: the protocol's methods, each handed to the module that answers it."""

import gc
import logging
import signal
import sys
from collections.abc import Iterator
from functools import partial

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer

from tdcompiler import __version__
from tdcompiler._editors.lsp import actions, commands, completion, highlight
from tdcompiler._editors.lsp.diagnostics import SOURCE
from tdcompiler._editors.lsp.hover import hover
from tdcompiler._editors.lsp.inlay_hints import inlay_hints
from tdcompiler._editors.lsp.open_documents import OpenDocuments


def serve() -> int:
    """Serve one editor. As the protocol has it, the status is 0 only if the editor asked for the shutdown."""
    server = LanguageServer(SOURCE, __version__, types.TextDocumentSyncKind.Full)
    documents = OpenDocuments(server)
    status = 1

    @server.feature(types.SHUTDOWN)
    def shutdown(_: None) -> Iterator[object]:
        """pygls runs what this yields, and then answers "cancelled" to all requests that are still open."""
        nonlocal status
        status = 0
        documents.stop()
        if documents.has_open_requests:
            yield documents.finish_requests, (), None

    _follow_changes(server, documents)
    _answer_requests(server, documents)
    _offer_fixes(server, documents)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_fault)
    # After a KeyboardInterrupt, pygls would go on waiting for a line of input.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.freeze()
    # pygls closes its output at the end, and the command line still flushes sys.stdout after that.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        server.start_io(stdout=output)
    return status


def _is_fault(record: logging.LogRecord) -> bool:
    """pygls also logs what fast typing brings about: a request that is overtaken, or is cancelled too late."""
    if record.exc_info and isinstance(record.exc_info[1], JsonRpcContentModified):
        return False
    return record.levelno >= logging.ERROR


def _follow_changes(server: LanguageServer, documents: OpenDocuments) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        documents.open(params.text_document.uri, params.text_document.text, params.text_document.version)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        for change in params.content_changes:
            documents.change(params.text_document.uri, change.text, params.text_document.version)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        documents.close(params.text_document.uri)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    async def saved(_: types.DidSaveTextDocumentParams) -> None:
        await documents.refresh_banks()

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    async def files_changed(_: types.DidChangeWatchedFilesParams) -> None:
        await documents.refresh_banks()


def _answer_requests(server: LanguageServer, documents: OpenDocuments) -> None:
    highlighter = highlight.Highlighter()

    @server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=completion.TRIGGERS))
    async def completions(params: types.CompletionParams) -> types.CompletionList | None:
        trigger = params.context.trigger_character if params.context else None
        question = partial(completion.completions, position=params.position, trigger=trigger)
        return await documents.ask_at_once(params.text_document.uri, question)

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def hovers(params: types.HoverParams) -> types.Hover | None:
        return await documents.ask(params.text_document.uri, partial(hover, position=params.position))

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    async def hints(params: types.InlayHintParams) -> list[types.InlayHint] | None:
        return await documents.ask_when_idle(params.text_document.uri, partial(inlay_hints, shown=params.range))

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, highlight.LEGEND)
    async def all_tokens(params: types.SemanticTokensParams) -> types.SemanticTokens | None:
        return await documents.ask_when_idle(params.text_document.uri, highlighter.semantic_tokens)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, highlight.LEGEND)
    async def some_tokens(params: types.SemanticTokensRangeParams) -> types.SemanticTokens | None:
        return await documents.ask(params.text_document.uri, partial(highlighter.semantic_tokens, shown=params.range))


def _offer_fixes(server: LanguageServer, documents: OpenDocuments) -> None:
    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([actions.QUICK_FIX, actions.FIX_ALL]))
    async def code_actions(params: types.CodeActionParams) -> list[types.CodeAction] | list[types.Command] | None:
        uri = params.text_document.uri
        version = documents.version(uri)
        question = partial(actions.code_actions, selection=params.range, only=params.context.only)
        found = await documents.ask(uri, question)
        if found is None or version is None or commands.takes_code_actions(server.client_capabilities):
            return found
        return [commands.as_command(action, uri, version) for action in found]

    @server.command(commands.APPLY_FIX)
    async def apply_fix(uri: str, version: int, edit: types.WorkspaceEdit) -> None:
        if documents.version(uri) != version:
            raise JsonRpcContentModified("the file has changed since this fix was offered")
        await server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit))
