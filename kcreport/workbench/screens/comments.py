"""Comments: the files that came back, and the pilot's answers."""

from typing import cast, get_args

from starlette.responses import Response

from kcreport.comments.editing import answer_comment
from kcreport.comments.store import read_comments
from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.settings import read_changes
from kcreport.settings.comment import Decision
from kcreport.versions.digest import COMMENTS
from kcreport.versions.store import versions
from kcreport.workbench import files
from kcreport.workbench.calls import Call, Reply, whole_number
from kcreport.workbench.work import tasks

_ENDINGS = (".docx", ".pdf")


def show(call: Call) -> Response:
    folder = call.folder
    return call.page(
        "comments.html",
        comments=read_comments(folder).comments,
        stamp=files.stamp(folder, COMMENTS),
        changes=read_changes(folder, Diagnostics())[0],
        versions=[version.name for version in versions(folder)],
        outcome=call.finished(),
        endings=_ENDINGS,
    )


def collect(call: Call) -> Reply:
    """The files are only read, so their names need not suit the folder."""
    if not call.uploads:
        raise fault(None, "no file was chosen")
    version = call.form.get("version") or None
    return call.run("Reading the returned files", "comments", tasks.comments, dict(call.uploads), version)


def answer(call: Call) -> Reply:
    folder, form = call.folder, call.form
    files.check_unchanged(folder, COMMENTS, form.get("stamp", ""))
    if (decision := form.get("decision")) not in get_args(Decision):
        raise fault(None, "choose a decision")
    changes = [number for text in form.getlist("change") if (number := whole_number(text, 0))]
    index, reply = whole_number(form.get("index"), -1), form.get("reply", "").strip()
    answer_comment(folder, read_comments(folder), index, cast(Decision, decision), reply, changes, show="show" in form)
    stored = read_comments(call.folder)
    parts = {
        f"state-{index}": call.html("parts/decision.html", decision=decision),
        "open-comments": call.html("parts/open-comments.html", comments=stored.comments),
    }
    return {"notice": "Your answer was saved.", "stamp": stored.checksum, "parts": parts}


PAGES = {"comments": show}
ACTIONS = {"collect-comments": collect, "answer-comment": answer}
