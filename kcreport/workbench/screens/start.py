"""Start: a new comparison from a spreadsheet or a sample, or a folder that is there."""

import json
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import typer
from starlette.responses import Response

from kcreport import scaffold
from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.read.settings import SETTINGS
from kcreport.read.sources import ENDINGS
from kcreport.read.toml import TomlFile, read_toml
from kcreport.read.validation import validated
from kcreport.resources import SAMPLES
from kcreport.settings.input import InputSettings
from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.files import checked_name
from kcreport.workbench.screens import results

_MOST_LISTED = 300


class ListedFolder(NamedTuple):
    path: Path
    is_comparison: bool
    # The identifier and the title of a comparison.
    about: str = ""


def first_page(call: Call) -> Response:
    return results.show(call) if call.opened else show(call)


def show(call: Call) -> Response:
    place = _place(call.query.get("in", ""), call)
    samples = sorted(map(_listed, (SAMPLES / name for name in scaffold.sample_names())), key=_is_real)
    return call.page(
        "start.html",
        place=place,
        here=_listed(place),
        folders=sorted(map(_listed, _subfolders(place)), key=lambda one: not one.is_comparison),
        samples=samples,
        proposed=call.bench.proposed,
        endings=ENDINGS,
    )


def open_folder(call: Call) -> Reply:
    root = _place(call.form.get("folder", ""), call)
    if not Folder(root).exists(SETTINGS):
        raise fault(Place(str(root)), f"this folder holds no {SETTINGS}, so it is no comparison")
    return _opened(call, root, "")


def create(call: Call) -> Reply:
    """The form is sent again with each answer, and its files with it. So nothing is kept or written until the last."""
    uploads = {} if "empty" in call.form else call.uploaded(ENDINGS)
    root = _new_root(call, call.form.get("name", "").strip() or Path(next(iter(uploads), "comparison")).stem)
    given = _given(call.form.get("given", "{}"))
    with tempfile.TemporaryDirectory() as directory:
        for name, content in uploads.items():
            Path(directory, name).write_bytes(content)
        try:
            new, survey = scaffold.new_files(root, [Path(directory, name) for name in uploads], given)
        except InputError as error:
            return call.faults(error.diagnostics, "No results could be read from this file.")
    if survey and survey.questions:
        question = survey.questions[0]
        answers = [(one.label, json.dumps(scaffold.answered(given, one))) for one in question.answers]
        if not answers:
            return call.faults([question], "No results could be read from this file.")
        return {"html": call.html("parts/question.html", question=replace(question, hint=None), answers=answers)}
    scaffold.write_new(root, new)
    advice = "Please check how your table was read." if survey else "Put the results into its file results.csv."
    return _opened(call, root, f"The comparison was created. {advice}")


def copy_sample(call: Call) -> Reply:
    name = call.form.get("sample", "")
    new, place = scaffold.sample_files(name), _place(call.form.get("place", ""), call)
    names = (name if number == 1 else f"{name}-{number}" for number in range(1, 1000))
    root = next(place / one for one in names if not os.path.lexists(place / one))
    scaffold.write_new(root, new)
    return _opened(call, root, f"The sample was copied to {root}.")


def reveal(call: Call) -> Reply:
    typer.launch(str(call.root))
    return {"notice": "The folder opens in a window of its own."}


def _opened(call: Call, root: Path, notice: str) -> Reply:
    if call.bench.runner.unfinished:
        raise fault(None, "a task of the open comparison is still running", "wait for it, or cancel it")
    call.bench.root, call.bench.home, call.bench.proposed = root, root.parent, ""
    return {"go": "results", "notice": notice}


def _place(typed: str, call: Call) -> Path:
    # Windows' "Copy as path" puts quotes around it.
    typed = typed.strip().strip('"').replace("\0", "")
    return Path(os.path.realpath(call.bench.home / os.path.expanduser(typed)))  # noqa: PTH111 (it never raises)


def _new_root(call: Call, name: str) -> Path:
    root = Path(os.path.realpath(_place(call.form.get("place", ""), call) / checked_name(name)))
    if Folder(root).exists(SETTINGS):
        raise fault(Place(str(root)), "there is a comparison of this name already", "open it, or choose another name")
    return root


def _given(text: str) -> dict[str, Any]:
    try:
        given = dict(json.loads(text))
    except (ValueError, TypeError):
        raise fault(None, "this answer cannot be read", "reload the page") from None
    validated(InputSettings, TomlFile(given, {}), SETTINGS)
    return given


def _subfolders(place: Path) -> list[Path]:
    try:
        entries = sorted(place.iterdir(), key=lambda path: path.name.casefold())
    except OSError:
        return []
    return [path for path in entries if path.name[0] not in ".$" and os.path.isdir(path)][:_MOST_LISTED]  # noqa: PTH112


def _listed(path: Path) -> ListedFolder:
    folder = Folder(path)
    if not folder.exists(SETTINGS):
        return ListedFolder(path, False)
    with Diagnostics().collecting():
        data = read_toml(folder, SETTINGS).data
        return ListedFolder(path, True, ": ".join(str(data[key]) for key in ("id", "title") if key in data))
    return ListedFolder(path, True)


def _is_real(sample: ListedFolder) -> bool:
    """The made-up one is the best to start with."""
    return sample.path.name != "fictional"


PAGES = {"": first_page, "start": show}
ACTIONS = {"open": open_folder, "create": create, "sample": copy_sample, "reveal": reveal}
