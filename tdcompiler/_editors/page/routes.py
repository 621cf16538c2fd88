"""What the page can ask for. No part of a request is ever used as a path: a file is chosen from a list."""

from pathlib import Path

from starlette.responses import Response
from starlette.routing import Route

from tdcompiler._api.model import Model
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._editors.page import downloads
from tdcompiler._editors.page.bank import bank_columns, completions, try_condition
from tdcompiler._editors.page.endpoints import Handler, endpoint, number_in, text_in
from tdcompiler._editors.page.form_view import describe_form
from tdcompiler._editors.page.guard import REPORT_POLICY
from tdcompiler._editors.page.messages import Json
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.review import Review
from tdcompiler._editors.page.saves import Save
from tdcompiler._editors.page.state import PageState
from tdcompiler._editors.page.substitutes import describe_substitutes

_STATIC = Path(__file__).with_name("static")
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PATIENCE_SECONDS = 1.0  # for which a request for the state waits for news


def routes(state: PageState) -> list[Route]:
    handlers = _Handlers(state)
    asking: dict[str, Handler] = {
        "/state": handlers.state,
        "/rows": handlers.rows,
        "/units": handlers.units,
        "/columns": handlers.columns,
        "/form": handlers.form,
        "/substitutes": handlers.substitutes,
        "/report.html": handlers.report,
        "/forms.xlsx": handlers.forms,
    }
    posting: dict[str, Handler] = {
        "/try": handlers.try_condition,
        "/complete": handlers.complete,
        "/reading": handlers.change_reading,
        "/assemble": handlers.assemble,
        "/stop": handlers.stop,
        "/edit": handlers.edit,
        "/undo": handlers.undo,
        "/mend": handlers.mend,
        "/model.lp": lambda fields: handlers.model(fields, "model.lp"),
        "/model.mps": lambda fields: handlers.model(fields, "model.mps"),
    }
    for file in _STATIC.iterdir():
        if file.suffix in _MEDIA_TYPES:
            asking["/" if file.name == "index.html" else f"/{file.name}"] = _static(file)
    return [
        *(Route(path, endpoint(handler), methods=["GET"]) for path, handler in asking.items()),
        *(Route(path, endpoint(handler), methods=["POST"]) for path, handler in posting.items()),
    ]


class _Handlers:
    def __init__(self, state: PageState) -> None:
        self._state = state
        self._assemblies = state.assemblies

    def state(self, fields: Json) -> Json:
        return self._state.as_json(number_in(fields, "change"), number_in(fields, "revision"), _PATIENCE_SECONDS)

    def rows(self, fields: Json) -> Json:
        return self._state.grid.rows(number_in(fields, "first"), number_in(fields, "last"))

    def units(self, fields: Json) -> Json:
        return self._state.grid.units(number_in(fields, "row"), number_in(fields, "start"))

    def columns(self, _: Json) -> Json:
        return bank_columns(self._save)

    def try_condition(self, fields: Json) -> Json:
        return try_condition(self._save, text_in(fields, "noun"), text_in(fields, "text"), number_in(fields, "start"))

    def complete(self, fields: Json) -> Json:
        text = text_in(fields, "text")
        cursor = min(number_in(fields, "cursor"), len(text))
        return completions(self._save, text_in(fields, "noun"), text, cursor)

    def change_reading(self, fields: Json) -> None:
        self._state.take_request(AssemblyRequest.from_json(fields))

    def assemble(self, fields: Json) -> None:
        request = AssemblyRequest.from_json(fields)
        self._state.take_request(request)
        self._assemblies.assemble(self._save, request)

    def stop(self, _: Json) -> None:
        self._assemblies.stop()

    def form(self, fields: Json) -> Json:
        result, review = self._assemblies.latest()
        return describe_form(review, number_in(fields, "form")) | {"result": result}

    def substitutes(self, fields: Json) -> Json:
        return describe_substitutes(self._review(fields), number_in(fields, "form"), number_in(fields, "position"))

    def edit(self, fields: Json) -> Json:
        return {"result": self._assemblies.edit(number_in(fields, "result"), lambda review: _edited(review, fields))}

    def undo(self, _: Json) -> None:
        self._assemblies.undo()

    def mend(self, fields: Json) -> None:
        self._assemblies.mend(self._save, number_in(fields, "result"))

    def report(self, fields: Json) -> Response:
        file = downloads.report_of(self._review(fields), self._save)
        # The same answer serves the frame on the page and the button that saves it.
        headers = {"Content-Security-Policy": REPORT_POLICY, "Content-Disposition": file.disposition("inline")}
        return Response(file.content, media_type="text/html", headers=headers)

    def forms(self, fields: Json) -> Response:
        return _attachment(downloads.workbook_of(self._review(fields), self._save))

    def model(self, fields: Json, name: str) -> Response:
        save = self._save
        job = save.job_with(AssemblyRequest.from_json(fields).values(save))
        return _attachment(downloads.written_by(Model(job.analysis).write, save, name))

    @property
    def _save(self) -> Save:
        return self._state.grid.save

    def _review(self, fields: Json) -> Review:
        return self._assemblies.result(number_in(fields, "result"))


def _edited(review: Review, fields: Json) -> Review:
    form = number_in(fields, "form")
    position = number_in(fields, "position")
    match fields.get("action"):
        case "substitute":
            return review.with_substitute(form, position, text_in(fields, "item"))
        case "swap":
            return review.with_swap(form, position, number_in(fields, "other"))
        case "lock":
            return review.with_lock_toggled(form, position)
        case "reject":
            return review.with_rejection_toggled(form, position)
    raise UsageError("there is no such action")


def _static(file: Path) -> Handler:
    content = file.read_bytes()
    return lambda _: Response(content, media_type=_MEDIA_TYPES[file.suffix])


def _attachment(file: downloads.Download) -> Response:
    headers = {"Content-Disposition": file.disposition("attachment")}
    return Response(file.content, media_type="application/octet-stream", headers=headers)
