"""The addresses of the workbench. A GET only ever reads; whatever writes is a POST."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path, PureWindowsPath

from python_multipart.exceptions import FormParserError
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Place, fault
from kcreport.resources import STYLES
from kcreport.serve.preview import faults_of
from kcreport.workbench import files
from kcreport.workbench.calls import Call, Posted, Reply
from kcreport.workbench.forms.entries import FieldFaults
from kcreport.workbench.guard import PREVIEWS, RequestGuard
from kcreport.workbench.preview import preview_response
from kcreport.workbench.screens import (
    annexes,
    changes,
    comments,
    downloads,
    evaluation,
    report,
    results,
    start,
    versions,
    writing,
)
from kcreport.workbench.session import Workbench

Endpoint = Callable[[Request], Awaitable[Response]]

_SCREENS = (start, results, evaluation, report, writing, annexes, changes, comments, versions)
_STATIC = Path(__file__).with_name("static")
_ASSETS = {
    "reading.css": (STYLES, "text/css"),
    "workbench.css": (_STATIC, "text/css"),
    "workbench.js": (_STATIC, "text/javascript"),
    "keeping.js": (_STATIC, "text/javascript"),
    "editor.js": (_STATIC, "text/javascript"),
    "icon.svg": (_STATIC, "image/svg+xml"),
}
_MOST_FIELDS = 50_000
_WAIT_SECONDS = 0.4


def workbench_app(bench: Workbench, port: int) -> ASGIApp:
    async def preview(request: Request) -> Response:
        return preview_response(bench.previews.get(request.path_params["key"]))

    pages = {name: show for screen in _SCREENS for name, show in screen.PAGES.items()} | downloads.PAGES
    actions = {name: act for screen in _SCREENS for name, act in screen.ACTIONS.items()}
    actions |= {"job": _job, "cancel": _cancel, "fingerprint": _fingerprint}
    routes = [
        *(Route(f"/{name}", _asset(name)) for name in _ASSETS),
        *(Route(f"/{name}", _page(bench, show, name in start.PAGES)) for name, show in pages.items()),
        *(Route(f"/{name}", _action(bench, act), methods=["POST"]) for name, act in actions.items()),
    ]
    inside = [
        Route(f"/{bench.token}", RedirectResponse(f"/{bench.token}/", 303)),
        Mount(f"/{bench.token}", Router(routes, redirect_slashes=False)),
        Route(PREVIEWS + "{key}", preview),
    ]
    return RequestGuard(Router(inside, redirect_slashes=False), bench.token, port)


def _asset(name: str) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        directory, media_type = _ASSETS[name]
        return Response((directory / name).read_bytes(), media_type=media_type)

    return endpoint


def _page(bench: Workbench, show: Callable[[Call], Response], needs_no_folder: bool) -> Endpoint:
    def shown(call: Call) -> Response:
        if call.opened is None and not needs_no_folder:
            return RedirectResponse("start", 303)
        try:
            return show(call)
        except Exception as error:
            return call.page("stopped.html", 422, faults=faults_of(error))

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(shown, Call(bench, bench.root, request.query_params, Posted()))

    return endpoint


def _action(bench: Workbench, act: Callable[[Call], Reply]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        call = Call(bench, bench.root, request.query_params, Posted())
        try:
            call = Call(bench, bench.root, request.query_params, *await _received(request))
            # Another tab may have opened another comparison since this page was shown.
            if call.form.get("opened", "") not in ("", str(call.opened)) and act is not _fingerprint:
                raise fault(None, "another comparison has been opened meanwhile", "reload this page")
            reply = await run_in_threadpool(act, call)
            if reply.keys() & {"stamp", "value"}:
                # The page stays, and must not take its own edit for one from outside.
                reply |= await run_in_threadpool(_fingerprint, call)
        except FieldFaults as error:
            reply = call.faults(error.diagnostics, "Please check your entries.") | {"invalid": error.names}
        except Exception as error:
            reply = call.faults(faults_of(error))
        return Response(json.dumps(reply), 422 if reply.get("failed") else 200, media_type="application/json")

    return endpoint


async def _received(request: Request) -> tuple[Posted, dict[str, bytes]]:
    fields, uploads = [], {}
    sizes = {"max_files": limits.RESULT_FILES.most, "max_fields": _MOST_FIELDS, "max_part_size": limits.FILE_BYTES.most}
    try:
        async with request.form(**sizes) as form:
            for key, value in form.multi_items():
                if not isinstance(value, UploadFile):
                    fields.append((key, value))
                elif value.filename:
                    # Only the last part of the name counts, whichever slash stands before it.
                    name = PureWindowsPath(value.filename).name
                    limits.FILE_BYTES.check(value.size or 0, Place(name))
                    if name in uploads:
                        raise fault(Place(name), "two of the files have this name")
                    uploads[name] = await value.read()
    except (HTTPException, MultiPartException, FormParserError) as error:
        raise fault(None, f"the form cannot be read: {error}") from None
    return Posted(fields), uploads


def _job(call: Call) -> Reply:
    """Waits a moment, so that quick work needs no second request."""
    if not (found := call.bench.job(call.form.get("job", ""))):
        return {"cancelled": True}
    job = found[1]
    if not job.ended.wait(_WAIT_SECONDS):
        return {"job": job.id, "step": f"{job.title}: {job.step[:1].lower()}{job.step[1:]}"}
    if job.state == "failed":
        faults: tuple[Diagnostic, ...] = job.outcome
        return call.faults(faults)
    return job.present(job.outcome) if job.state == "done" else {"cancelled": True}


def _cancel(call: Call) -> Reply:
    if found := call.bench.job(call.form.get("job", "")):
        worker, job = found
        worker.cancel(job)
    return {}


def _fingerprint(call: Call) -> Reply:
    return {"fingerprint": files.fingerprint(call.opened) if call.opened else ""}
