"""`tdcompiler watch`."""

import contextlib
import gc
import os
import threading
import webbrowser
from argparse import Namespace
from functools import partial

from tdcompiler._cli.inputs import quiet_sources
from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._editors.page.saves import SaveWatcher
from tdcompiler._editors.page.server import PageServer
from tdcompiler._editors.page.state import PageState
from tdcompiler._read.reader import split_sheet

_LAST_PORT = 65_535


def run(arguments: Namespace) -> int:
    if not 0 <= arguments.port <= _LAST_PORT:
        raise UsageError(f"the port must be from 1 to {_LAST_PORT}")
    file, _ = split_sheet(arguments.constraints)
    if not os.path.isfile(file):  # noqa: PTH113 (Path raises on names that are too long)
        raise UsageError(f"there is no file {file} to watch")
    watcher = SaveWatcher(arguments.constraints, partial(quiet_sources, arguments=arguments, command="assemble"))
    server = PageServer(PageState(watcher), arguments.port)
    gc.enable()
    with contextlib.suppress(KeyboardInterrupt):  # Ctrl-C, or the signal by which an editor ends the command
        print(server.address, flush=True)
        if arguments.port not in (0, server.port):
            say(f"Port {arguments.port} is not free, so the page is on port {server.port}")
        say(f"The page at this address follows {file} each time that you save it. Ctrl-C stops.")
        if not arguments.no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        server.run()
    say("Stopped")
    return 0
