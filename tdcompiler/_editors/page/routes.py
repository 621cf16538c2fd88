"""What the page can ask for. No part of a request is ever used as a path."""

import json
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from tdcompiler._api.model import Model
from tdcompiler._diagnostics.record import BlueprintError, UsageError, errors
from tdcompiler._editors.page.bank import bank_columns, completions, try_condition
from tdcompiler._editors.page.downloads import content_of
from tdcompiler._editors.page.guard import REPORT_POLICY
from tdcompiler._editors.page.messages import Json
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.solver_run import error_message
from tdcompiler._editors.page.state import PageState

_STATIC = Path(__file__).with_name("static")
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PATIENCE_SECONDS = 1.0  # for which a request for the state waits for news
_LARGEST_REQUEST = 16 * 2**20

# It takes the fields of a request: its query, or the JSON object in its body.
Handler = Callable[[Json], Json | Response]


def routes(state: PageState) -> list[Route]:
    answers = _Answers(state)
    asking: dict[str, Handler] = {
        "/state": answers.state,
        "/rows": answers.rows,
        "/units": answers.units,
        "/columns": answers.columns,
        "/report.html": answers.report,
        "/forms.xlsx": answers.forms,
    }
    posting: dict[str, Handler] = {
        "/try": answers.try_condition,
        "/complete": answers.complete,
        "/assemble": answers.assemble,
        "/stop": answers.stop,
        "/model.lp": lambda fields: answers.model(fields, "model.lp"),
        "/model.mps": lambda fields: answers.model(fields, "model.mps"),
    }
    for file in _STATIC.iterdir():
        if file.suffix in _MEDIA_TYPES:
            asking["/" if file.name == "index.html" else f"/{file.name}"] = _static(file)
    return [
        *(Route(path, _endpoint(handler), methods=["GET"]) for path, handler in asking.items()),
        *(Route(path, _endpoint(handler), methods=["POST"]) for path, handler in posting.items()),
    ]


class _Answers:
    def __init__(self, state: PageState) -> None:
        self._state = state

    def state(self, fields: Json) -> Json:
        return self._state.as_json(_number(fields, "change"), _number(fields, "revision"), _PATIENCE_SECONDS)

    def rows(self, fields: Json) -> Json:
        return self._state.grid.rows(_number(fields, "first"), _number(fields, "last"))

    def units(self, fields: Json) -> Json:
        return self._state.grid.units(_number(fields, "row"), _number(fields, "start"))

    def columns(self, _: Json) -> Json:
        return bank_columns(self._state.grid.save)

    def try_condition(self, fields: Json) -> Json:
        save = self._state.grid.save
        return try_condition(save, _text(fields, "noun"), _text(fields, "text"), _number(fields, "start"))

    def complete(self, fields: Json) -> Json:
        text = _text(fields, "text")
        cursor = min(_number(fields, "cursor"), len(text))
        return completions(self._state.grid.save, _text(fields, "noun"), text, cursor)

    def assemble(self, fields: Json) -> Json:
        self._state.assemble(AssemblyRequest.read(fields))
        return {}

    def stop(self, _: Json) -> Json:
        self._state.stop_assembling()
        return {}

    def report(self, fields: Json) -> Response:
        assembly = self._state.assembly(_number(fields, "assembly"))
        page = content_of(partial(assembly.write_report, partial=True), "report.html")
        return Response(page, media_type="text/html", headers={"Content-Security-Policy": REPORT_POLICY})

    def forms(self, fields: Json) -> Response:
        assembly = self._state.assembly(_number(fields, "assembly"))
        return _download(partial(assembly.write, partial=True), "forms.xlsx")

    def model(self, fields: Json, name: str) -> Response:
        request = AssemblyRequest.read(fields)
        analysis = self._state.grid.save.analysis_for(request.options)
        return _download(Model(analysis).write, name)


def _endpoint(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            fields: Json = await _body(request) if request.method == "POST" else dict(request.query_params)
            answer = await run_in_threadpool(handler, fields)
        except UsageError as mistake:
            return _json({"error": str(mistake)}, 400)
        except BlueprintError as refusal:
            return _json({"error": errors(refusal.diagnostics)[0].message}, 400)
        except Exception as problem:
            return _json({"error": error_message(problem)}, 500)
        return answer if isinstance(answer, Response) else _json(answer)

    return endpoint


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


def _number(fields: Json, name: str) -> int:
    digits = str(fields.get(name, 0))
    if not digits.isdecimal() or len(digits) > 15:
        raise UsageError(f"{name} must be a whole number")
    return int(digits)


def _text(fields: Json, name: str) -> str:
    """Half of a surrogate pair, which JavaScript allows in a text, becomes a question mark."""
    return str(fields.get(name, "")).encode(errors="replace").decode()


def _json(content: Json, status: int = 200) -> Response:
    """In ASCII, as the name of a file need not be valid Unicode."""
    return Response(json.dumps(content), status, media_type="application/json")


def _static(file: Path) -> Handler:
    content = file.read_bytes()
    return lambda _: Response(content, media_type=_MEDIA_TYPES[file.suffix])


def _download(write: Callable[[Path], None], name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content_of(write, name), media_type="application/octet-stream", headers=headers)
