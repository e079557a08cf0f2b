"""Report: budgets, Word files, PDFs and pictures. Also the uploads beside a field that names a file."""

from pathlib import PurePosixPath

from starlette.responses import Response

from kcreport.compose.prose.files import PARTICIPANTS, is_markdown, text_files
from kcreport.compose.prose.outline import slug
from kcreport.diagnostics import Place, fault
from kcreport.read import reading_of
from kcreport.read.budgets.finding import budget_files
from kcreport.read.sources import ENDINGS, default_files
from kcreport.workbench import files
from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.preview import previewing

_TABLES = (".csv", ".xlsx", ".xlsm", ".xls", ".ods")
_DOCUMENTS = (".docx", ".pdf")
_FOR_THE_TEXT = (*files.PICTURES, ".bib", ".docx")


def show(call: Call) -> Response:
    return call.page(
        "annexes.html",
        listed=_listed(call),
        labs=FolderChoices.of(call.folder).labs,
        endings={"budgets": _TABLES, "participants": _DOCUMENTS, "appendices": _DOCUMENTS, "others": _FOR_THE_TEXT},
    )


def add_budgets(call: Call) -> Reply:
    return _added(call, _of_laboratory(call, "budgets", call.uploaded(_TABLES)))


def add_descriptions(call: Call) -> Reply:
    return _added(call, _of_laboratory(call, f"text/{PARTICIPANTS}", call.uploaded(_DOCUMENTS)))


def add_appendices(call: Call) -> Reply:
    uploads = call.uploaded(_DOCUMENTS).items()
    prefixed = {name if slug(name).startswith("appendix-") else f"appendix-{name}": data for name, data in uploads}
    return _added(call, {f"text/{name}": content for name, content in prefixed.items()})


def add_others(call: Call) -> Reply:
    return _added(call, {f"text/{name}": content for name, content in call.uploaded(_FOR_THE_TEXT).items()})


def add_picture(call: Call) -> Reply:
    name, content = next(iter(call.uploaded(files.PICTURES).items()))
    files.add(call.root, {f"text/{name}": content})
    return {"value": name}


def add_named_file(call: Call) -> Reply:
    """A table, logo or typeface that a setting names."""
    name, content = next(iter(call.uploaded((*ENDINGS, *files.PICTURES, *files.FONTS)).items()))
    if PurePosixPath(name).stem.lower() == "results" and (present := default_files(call.folder)):
        hint = "give the new file another name"
        raise fault(Place(name), f"this name could be confused with {present[0]}, which stays as it was reported", hint)
    files.add(call.root, {name: content})
    return {"value": name}


def remove(call: Call) -> Reply:
    name = call.form.get("file", "")
    results = {sheet.file for sheet in reading_of(call.folder).sheets}
    if name in results or not any(name in names for names in _listed(call).values()):
        raise fault(Place(name), "this file cannot be removed here")
    return {"reload": True, "notice": f"The file was moved to {files.set_aside(call.root, name)}."}


def _listed(call: Call) -> dict[str, list[str]]:
    texts = [name for name in text_files(call.folder) if not is_markdown(name)]
    participants = [name for name in texts if name.lower().startswith(f"text/{PARTICIPANTS}/")]
    appendices = [name for name in texts if name.lower().startswith("text/appendix")]
    others = [name for name in texts if name not in (*participants, *appendices)]
    budgets = budget_files(call.folder)
    return {"budgets": budgets, "participants": participants, "appendices": appendices, "others": others}


def _of_laboratory(call: Call, directory: str, uploads: dict[str, bytes]) -> dict[str, bytes]:
    """Named after the laboratory that was chosen. Without one, the files keep their names."""
    lab = slug(call.form.get("lab", ""))
    names = [files.checked_name(lab + PurePosixPath(name).suffix.lower()) if lab else name for name in uploads]
    if len(set(names)) < len(names):
        raise fault(None, "a laboratory has only one such file", "add one file at a time")
    return {f"{directory}/{name}": content for name, content in zip(names, uploads.values(), strict=True)}


def _added(call: Call, new: dict[str, bytes]) -> Reply:
    files.add(call.root, new)
    return {"reload": True, "notice": f"Added {', '.join(new)}."}


PAGES = {"annexes": show}
ACTIONS = {
    "add-budgets": add_budgets,
    "add-participants": add_descriptions,
    "add-appendices": add_appendices,
    "add-others": add_others,
    "add-picture": add_picture,
    "add-file": add_named_file,
    "remove": remove,
    "try-annexes": lambda call: previewing(call, {}, unfolds_warnings=True),
}
