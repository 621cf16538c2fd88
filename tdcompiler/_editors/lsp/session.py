"""When the work is done: after a burst of edits, when a bank's files change, and when the editor asks.

The event loop only takes messages in and sends answers out. Documents are touched by one worker thread alone, so
they need no locks, and a long check never keeps the editor waiting to hand over its next edit.
"""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import attrs
from lsprotocol import types
from pygls.lsp.server import LanguageServer

from tdcompiler._editors.lsp import diagnostics
from tdcompiler._editors.banks import Banks
from tdcompiler._editors.lsp.document import Document, Draft

_BURST_SECONDS = 0.005
_POLL_SECONDS = 1.0
_T = TypeVar("_T")
_log = logging.getLogger(__name__)


@attrs.define(eq=False)
class _Open:
    document: Document
    text: str
    version: int
    is_stale: bool = False
    has_diagnostics: bool = False
    checking: "asyncio.Task[None] | None" = None


class Session:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._worker = ThreadPoolExecutor(1)
        self._banks = Banks()
        self._open: dict[str, _Open] = {}
        self._polling: asyncio.Task[None] | None = None

    def open(self, uri: str, text: str, version: int) -> None:
        self.close(uri)
        encoding = self._server.workspace.position_encoding or types.PositionEncodingKind.Utf16
        self._open[uri] = file = _Open(Document(uri, encoding, self._banks), text, version)
        self._check_soon(file)
        self._polling = self._polling or asyncio.create_task(self._poll())

    def change(self, uri: str, text: str, version: int) -> None:
        if file := self._open.get(uri):
            file.text, file.version = text, version
            self._check_soon(file)

    def close(self, uri: str) -> None:
        if file := self._open.pop(uri, None):
            if file.checking:
                file.checking.cancel()
            if file.has_diagnostics:
                self._publish(file, [])

    def stop(self) -> None:
        for task in filter(None, [self._polling, *(file.checking for file in self._open.values())]):
            task.cancel()

    async def ask(self, uri: str, question: Callable[[Draft], _T]) -> _T | None:
        """The answer for the text as it is now, or None if that is not a blueprint."""
        if (file := self._open.get(uri)) is None:
            return None
        text = file.text
        return await self._work(lambda: question(draft) if (draft := file.document.draft(text)) else None)

    async def ask_when_idle(self, uri: str, question: Callable[[Draft], _T]) -> _T | None:
        """For what editors ask of the whole file after each edit. Diagnostics go first, and a later edit voids it."""
        if (file := self._open.get(uri)) and file.checking:
            text = file.text
            await asyncio.wait([file.checking])
            if file.text != text:
                raise asyncio.CancelledError
        return await self.ask(uri, question)

    async def follow_banks(self) -> None:
        changed = False
        for uri, file in list(self._open.items()):
            if await self._work(file.document.follow_bank) and self._open.get(uri) is file:
                self._check_soon(file)
                changed = True
        workspace = self._server.client_capabilities.workspace
        if changed and workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support:
            self._server.workspace_inlay_hint_refresh(None)

    async def _poll(self) -> None:
        """Not every client watches files, and none watches a bank that lies outside its workspace unasked."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            try:
                await self.follow_banks()
            except Exception:
                _log.exception("could not look for changes of the bank")

    def _check_soon(self, file: _Open) -> None:
        file.is_stale = True
        if file.checking is None or file.checking.done():
            file.checking = asyncio.create_task(self._check(file))

    async def _check(self, file: _Open) -> None:
        """Edits that arrive meanwhile make one more check, however many they are."""
        while file.is_stale:
            await asyncio.sleep(_BURST_SECONDS)
            file.is_stale = False
            try:
                found = await self.ask(file.document.uri, diagnostics.published)
            except Exception as problem:
                _log.exception("could not check %s", file.document.uri)
                found = [diagnostics.failure(problem)]
            if not file.is_stale and (found is not None or file.has_diagnostics):
                self._publish(file, found or [])

    def _publish(self, file: _Open, found: list[types.Diagnostic]) -> None:
        file.has_diagnostics = bool(found)
        published = types.PublishDiagnosticsParams(file.document.uri, found, file.version)
        self._server.text_document_publish_diagnostics(published)

    async def _work(self, work: Callable[[], _T]) -> _T:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)
