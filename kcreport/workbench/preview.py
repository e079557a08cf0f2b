"""The report beside the forms. A folder's templates can put anything into it, so it is kept apart in three ways.

It has an origin of its own, its address holds no token, and the only script that may run in it is ours.
"""

import base64
import hashlib
from collections.abc import Mapping
from pathlib import Path

from starlette.responses import HTMLResponse, PlainTextResponse, Response

from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.guard import PREVIEWS
from kcreport.workbench.work import tasks

_SCRIPT = (Path(__file__).with_name("static") / "preview.js").read_text(encoding="utf-8").encode()
_SCRIPT_DIGEST = base64.b64encode(hashlib.sha256(_SCRIPT).digest()).decode()
_POLICY = (
    f"sandbox allow-scripts; default-src 'none'; script-src 'sha256-{_SCRIPT_DIGEST}'; style-src 'unsafe-inline'; "
    "img-src data:; font-src data:; frame-ancestors 'self'; form-action 'none'; base-uri 'none'"
)


def previewing(call: Call, edits: Mapping[str, bytes], *, unfolds_warnings: bool = False) -> Reply:
    """Builds the report as it would be with the edits saved."""

    def present(report: tasks.PreviewedReport) -> Reply:
        return {
            "preview": PREVIEWS + call.bench.keep_preview(report.html),
            "html": call.html("parts/warnings.html", faults=report.faults, is_open=unfolds_warnings),
            "parts": {"labels": call.html("parts/labels.html", labels=report.labels)},
        }

    return call.view("Building the preview", present, tasks.preview, edits)


def preview_response(html: bytes | None) -> Response:
    if html is None:
        return PlainTextResponse("This preview is out of date.", 404)
    # A browser puts what follows the end of a document into its body.
    return HTMLResponse(b"%b<script>%b</script>" % (html, _SCRIPT), headers={"Content-Security-Policy": _POLICY})
