"""`tdcompiler lsp`."""

import gc
from argparse import Namespace


def run(_: Namespace) -> int:
    from tdcompiler._editors.lsp.main import serve

    gc.enable()
    return serve()
