"""Times the real language server from an edit to its diagnostics."""

import asyncio
import statistics
import sys
import time
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient

_PATIENCE_SECONDS = 300


def edit_seconds(folder: Path, edits: int) -> list[float]:
    """Open `folder/constraints.csv`, make `edits` edits one after another, and give the time that each took.

    Every edit gives a row in the middle a condition that the server has not seen. Every other one has a misspelt
    column, and the rest leave the blueprint sound, so that all of the linter runs.
    """
    return asyncio.run(_edit(folder.resolve() / "constraints.csv", edits))


async def _edit(path: Path, edits: int) -> list[float]:
    client = LanguageClient("benchmark", "1")
    published: asyncio.Queue[types.PublishDiagnosticsParams] = asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: published.put_nowait(params))
    uri, lines = path.as_uri(), path.read_text(encoding="utf-8").splitlines(keepends=True)
    middle = len(lines) // 2 + 1
    seconds = []
    await client.start_io(sys.executable, "-m", "tdcompiler", "lsp")
    try:
        await client.initialize_async(types.InitializeParams(capabilities=types.ClientCapabilities()))
        client.initialized(types.InitializedParams())
        opened = types.TextDocumentItem(uri, "csv", 0, "".join(lines))
        client.text_document_did_open(types.DidOpenTextDocumentParams(opened))
        await asyncio.wait_for(published.get(), _PATIENCE_SECONDS)
        for version in range(1, edits + 1):
            is_misspelt = version % 2 == 0
            row = f"EDITED,Number,Item,{'INDXE' if is_misspelt else 'INDEX'} > {version},1,Inf,\n"
            change = types.TextDocumentContentChangeWholeDocument("".join([*lines[:middle], row, *lines[middle:]]))
            document = types.VersionedTextDocumentIdentifier(version=version, uri=uri)
            start = time.perf_counter()
            client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
            answer = await asyncio.wait_for(published.get(), _PATIENCE_SECONDS)
            seconds.append(time.perf_counter() - start)
            if answer.version != version or is_misspelt != any(d.code == "unknown-column" for d in answer.diagnostics):
                raise RuntimeError(f"the server's diagnostics are not those of edit {version}")
    finally:
        if not client.stopped:
            await client.shutdown_async(None)
            client.exit(None)
        await client.stop()
    return seconds


if __name__ == "__main__":
    times = edit_seconds(Path(sys.argv[1]), 20)
    print(f"median {statistics.median(times) * 1000:.0f} ms, slowest {max(times) * 1000:.0f} ms")
