"""Serves the page on the loopback address."""

import secrets
import socket

import uvicorn
from starlette.routing import Mount, Router

from tdcompiler._editors.page.downloads import finish_writing
from tdcompiler._editors.page.guard import LOOPBACK, Guard
from tdcompiler._editors.page.routes import routes
from tdcompiler._editors.page.state import PageState

_CLOSING_SECONDS = 2


class PageServer:
    """The web server. `address` can be opened before `run`. A busy `port` gives way to another."""

    def __init__(self, state: PageState, port: int) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError:
            self._socket = socket.create_server((LOOPBACK, 0))
        self.port: int = self._socket.getsockname()[1]
        token = secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{self.port}/{token}/"
        self._state = state
        self._app = Guard(Router([Mount(f"/{token}", routes=routes(state))]), token, self.port)

    def run(self) -> None:
        """Serve until a signal ends it. Ctrl-C raises KeyboardInterrupt, once the server has shut down."""
        config = uvicorn.Config(
            self._app,
            interface="asgi3",
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",  # a request that Ctrl-C cuts short is no error, and `routes` reports those that are
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        self._state.start()
        try:
            uvicorn.Server(config).run([self._socket])
        finally:
            self._state.close()
            finish_writing()
