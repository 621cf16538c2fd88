"""Schedules the checks of the open files: after a burst of edits, when a bank's files change, and when the editor asks.

The event loop only takes messages in and sends answers out. Documents are changed and checked by one worker thread
alone, so they need no locks, and a long check never keeps the editor waiting to hand over its next edit. Completion
only reads, and has a thread of its own, since the check of a very long condition takes seconds.
"""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import attrs
from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._editors.banks import BankCache
from tdcompiler._editors.lsp import diagnostics
from tdcompiler._editors.lsp.document import Document, Snapshot

_BURST_SECONDS = 0.005
_POLL_SECONDS = 1.0
_T = TypeVar("_T")
_log = logging.getLogger(__name__)


@attrs.define(eq=False)
class _EditorFile:
    document: Document
    text: str
    version: int
    is_stale: bool = False
    has_diagnostics: bool = False  # whether the editor shows any
    last_diagnostics: list[Diagnostic] = attrs.field(factory=list)
    checking: "asyncio.Task[None] | None" = None


class OpenDocuments:
    """The open files of one editor."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._worker = ThreadPoolExecutor(1)
        self._quick_worker = ThreadPoolExecutor(1)
        self._bank_cache = BankCache()
        self._open: dict[str, _EditorFile] = {}
        self._polling: asyncio.Task[None] | None = None
        self._requests: set[asyncio.Task[object]] = set()

    def open(self, uri: str, text: str, version: int) -> None:
        self.close(uri)
        encoding = self._server.workspace.position_encoding or types.PositionEncodingKind.Utf16
        file = _EditorFile(Document(uri, encoding, self._bank_cache), text, version)
        self._open[uri] = file
        self._check_soon(file)
        if self._polling is None:
            self._polling = asyncio.create_task(self._poll())

    def change(self, uri: str, text: str, version: int) -> None:
        file = self._open.get(uri)
        if file is None:
            return
        file.text = text
        file.version = version
        self._check_soon(file)

    def close(self, uri: str) -> None:
        file = self._open.pop(uri, None)
        if file is None:
            return
        if file.checking:
            file.checking.cancel()
        if file.has_diagnostics:
            self._publish(file, [])

    def version(self, uri: str) -> int | None:
        file = self._open.get(uri)
        return file.version if file else None

    def stop(self) -> None:
        """End the work that no request waits for."""
        if self._polling:
            self._polling.cancel()
        for file in self._open.values():
            if file.checking:
                file.checking.cancel()

    @property
    def has_open_requests(self) -> bool:
        return bool(self._requests)

    async def finish_requests(self) -> None:
        if self._requests:
            await asyncio.wait(self._requests)

    async def ask(self, uri: str, question: Callable[[Snapshot], _T]) -> _T | None:
        """The answer for the text as it is now, or None if that is not a blueprint."""
        self._note_request()
        file = self._open.get(uri)
        if file is None:
            return None
        return await self._answer(file, question)

    async def ask_at_once(self, uri: str, question: Callable[[Snapshot], _T]) -> _T | None:
        """Answer a question that needs no analysis, even while a check is running."""
        file = self._open.get(uri)
        if file is None or not file.document.has_bank:
            return await self.ask(uri, question)
        self._note_request()
        text = file.text

        def answer() -> _T | None:
            snapshot = file.document.temporary_snapshot(text)
            return question(snapshot) if snapshot else None

        return await asyncio.get_running_loop().run_in_executor(self._quick_worker, answer)

    async def ask_when_idle(self, uri: str, question: Callable[[Snapshot], _T]) -> _T | None:
        """Answer a question about the whole file once its diagnostics are out. A later edit cancels the question."""
        self._note_request()
        file = self._open.get(uri)
        if file is None:
            return None
        if file.checking:
            text = file.text
            await asyncio.wait([file.checking])
            if file.text != text:
                raise JsonRpcContentModified
        return await self._answer(file, question)

    async def refresh_banks(self) -> None:
        changed = False
        for uri, file in list(self._open.items()):
            refresh = partial(file.document.refresh_bank, file.last_diagnostics)
            if await self._work(refresh) and self._open.get(uri) is file:
                self._check_soon(file)
                changed = True
        workspace = self._server.client_capabilities.workspace
        if changed and workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support:
            self._server.workspace_inlay_hint_refresh(None)

    def _note_request(self) -> None:
        """Record the current request as open. pygls answers each in a task of its own."""
        request = asyncio.current_task()
        assert request
        self._requests.add(request)
        request.add_done_callback(self._requests.discard)

    async def _answer(self, file: _EditorFile, question: Callable[[Snapshot], _T]) -> _T | None:
        text = file.text

        def answer() -> _T | None:
            snapshot = file.document.snapshot(text)
            return question(snapshot) if snapshot else None

        return await self._work(answer)

    async def _poll(self) -> None:
        """Look for changes of the banks. Not every client watches files, and none does outside its workspace."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            try:
                await self.refresh_banks()
            except Exception:
                _log.exception("could not look for changes of the bank")

    def _check_soon(self, file: _EditorFile) -> None:
        file.is_stale = True
        if file.checking is None or file.checking.done():
            file.checking = asyncio.create_task(self._check(file))

    async def _check(self, file: _EditorFile) -> None:
        """Check a file and publish its diagnostics. Any number of edits meanwhile make one more check."""

        def check(snapshot: Snapshot) -> list[types.Diagnostic]:
            file.last_diagnostics = snapshot.diagnostics
            return diagnostics.to_publish(snapshot)

        while file.is_stale:
            await asyncio.sleep(_BURST_SECONDS)
            file.is_stale = False
            try:
                found = await self._answer(file, check)
            except Exception as problem:
                _log.exception("could not check %s", file.document.uri)
                found = [diagnostics.failure(problem)]
            if not file.is_stale and (found is not None or file.has_diagnostics):
                self._publish(file, found or [])

    def _publish(self, file: _EditorFile, found: list[types.Diagnostic]) -> None:
        file.has_diagnostics = bool(found)
        published = types.PublishDiagnosticsParams(file.document.uri, found, file.version)
        self._server.text_document_publish_diagnostics(published)

    async def _work(self, work: Callable[[], _T]) -> _T:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)
