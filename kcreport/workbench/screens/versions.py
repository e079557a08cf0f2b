"""Versions: the sheets, issuing a stage, what moved, and verifying."""

from typing import NamedTuple, cast, get_args

from starlette.responses import Response

from kcreport.diagnostics import Diagnostics, fault
from kcreport.pipeline.options import Options, known_formats
from kcreport.read.settings import read_settings
from kcreport.settings.base import Stage
from kcreport.versions.store import Version, versions
from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.forms.labels import label_of
from kcreport.workbench.screens.downloads import sheet_files, to_be_sent
from kcreport.workbench.work import tasks


class ListedVersion(NamedTuple):
    name: str
    title: str
    sequence: int = 0
    is_anonymous: bool = False
    reports: tuple[str, ...] = ()


def show(call: Call) -> Response:
    folder, faults = call.folder, Diagnostics()
    listed = sorted((_listed(version, faults) for version in versions(folder)), key=lambda one: -one.sequence)
    stage, anonymous = "draft-a", False
    with Diagnostics().collecting():
        settings, _ = read_settings(folder, Diagnostics())
        stage, anonymous = settings.report.stage, settings.draft.anonymous
    return call.page(
        "versions.html",
        versions=listed,
        faults=tuple(faults),
        sheets=sheet_files(folder),
        stage=listed[0].name.rpartition("-")[0] if listed and stage == "draft-a" else stage,
        anonymous=anonymous,
        outcome=call.finished(),
    )


def try_out(call: Call) -> Reply:
    def present(outcome: tasks.TaskOutcome) -> Reply:
        return {"html": call.html("parts/outcome.html", outcome=outcome)}

    return call.view("Checking", present, tasks.readiness, _options(call))


def issue(call: Call) -> Reply:
    options = _options(call)
    if "trial" in call.form:
        return call.run("Making a trial copy", "versions", tasks.build, options)
    return call.run(f"Issuing {label_of(options.stage)}", "versions", tasks.issue, options)


def compare(call: Call) -> Reply:
    return call.run("Comparing", "versions", tasks.difference, call.form.get("old", ""), call.form.get("new") or None)


def _options(call: Call) -> Options:
    stage, formats = call.form.get("stage"), known_formats(call.form.getlist("format"))
    if stage not in get_args(Stage) or not formats:
        raise fault(None, "choose a stage, and at least one kind of file")
    anonymous = "anonymous" in call.form if stage == "draft-a" else None
    return Options(formats, cast(Stage, stage), anonymous=anonymous)


def _listed(version: Version, faults: Diagnostics) -> ListedVersion:
    title = f"{label_of(version.stage)}, version {version.number}"
    with faults.collecting():
        reports = tuple(name for name in to_be_sent(version) if name.startswith("report."))
        return ListedVersion(version.name, title, version.manifest.sequence, version.manifest.anonymous, reports)
    return ListedVersion(version.name, title)


PAGES = {"versions": show}
ACTIONS = {
    "try-issue": try_out,
    "issue": issue,
    "compare": compare,
    "verify": lambda call: call.run("Verifying", "versions", tasks.verify),
    "sheets": lambda call: call.run("Making the sheets", "versions", tasks.sheets),
}
