"""Turns a function of a request's fields into an HTTP endpoint, and its exceptions into messages."""

import json
from collections.abc import Awaitable, Callable

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from tdcompiler._diagnostics.record import BlueprintError, UsageError
from tdcompiler._editors.page.messages import Json, error_message
from tdcompiler._options.errors import OptionError

_LARGEST_REQUEST = 16 * 2**20

# It takes the fields of a request: its query, or the JSON object in its body.
Handler = Callable[[Json], Json | Response | None]


def endpoint(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            fields: Json = await _body(request) if request.method == "POST" else dict(request.query_params)
            result = await run_in_threadpool(handler, fields)
        except Exception as problem:
            status = 400 if isinstance(problem, UsageError | BlueprintError) else 500
            blamed = problem.names if isinstance(problem, OptionError) else ()
            return _json({"error": error_message(problem), "fields": blamed}, status)
        return result if isinstance(result, Response) else _json(result or {})

    return answer


def number_in(fields: Json, name: str) -> int:
    digits = str(fields.get(name, 0))
    if not digits.isdecimal() or len(digits) > 15:
        raise UsageError(f"{name} must be a whole number")
    return int(digits)


def text_in(fields: Json, name: str) -> str:
    """A field as text. Half of a surrogate pair, which JavaScript allows, becomes a question mark."""
    return str(fields.get(name, "")).encode(errors="replace").decode()


async def _body(request: Request) -> Json:
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > _LARGEST_REQUEST:
            raise UsageError("this text is too long")
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise UsageError("the request must hold a JSON object")
    return fields


def _json(content: Json, status: int = 200) -> Response:
    """A response in ASCII, as the name of a file need not be valid Unicode."""
    return Response(json.dumps(content), status, media_type="application/json")
