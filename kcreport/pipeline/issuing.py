"""Makes the next version of a stage, if the history accounts for it."""

import contextlib
import platform
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.changes.confidential.private_csv import key_table
from kcreport.comments.reminding import comment_reminders
from kcreport.compose.cover import seeds_of
from kcreport.diagnostics import Diagnostic, Place, Reminder, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.pipeline.compile import Compiled, compile_report
from kcreport.pipeline.evaluating import evaluated
from kcreport.pipeline.options import Options
from kcreport.pipeline.second_process import SecondProcess
from kcreport.read import read_comparison
from kcreport.settings.base import Stage
from kcreport.version import __version__
from kcreport.versions.accounting import unaccounted
from kcreport.versions.announcing import Announcement, date_reminders, outcome_announcements
from kcreport.versions.capture import capture
from kcreport.versions.freeze import freeze
from kcreport.versions.line_ends import protect_from_git
from kcreport.versions.scratch import sweep_folder
from kcreport.versions.snapshot import FORMAT, Snapshot, as_json
from kcreport.versions.store import (
    CHECKSUMS,
    INPUTS,
    ISSUED,
    MANIFEST,
    PRIVATE,
    SNAPSHOT,
    Manifest,
    Predecessor,
    Version,
    latest,
    versions,
)

_PACKAGES = (
    *("babel", "fonttools", "jinja2", "latex2mathml", "markdown-it-py", "matplotlib", "numpy", "pandas", "pillow"),
    *("pybtex", "pydantic", "scipy", "typst", "weasyprint", "xlrd", "xlsxwriter", "ziamath"),
)
_README = """\
This folder is for the pilot alone. Do not send it with the report.

It holds the inputs of this version, with every withdrawn, superseded and refused value,
and the names behind the codes of an anonymous draft.

Change nothing here: `kcreport verify` checks this version against it.
"""


class Refused(Exception):
    """The input is sound, but it may not be issued. `reasons` says why."""

    def __init__(self, summary: str, reasons: Iterable[Diagnostic]) -> None:
        super().__init__(summary)
        self.reasons = tuple(reasons)


@dataclass(frozen=True)
class Issued:
    path: Path
    compiled: Compiled
    # The version that the announcements compare it with, if any.
    follows: str | None
    announcements: tuple[Announcement, ...]


def issue_version(
    folder: Folder,
    options: Options,
    progress: Callable[[str], None] = lambda step: None,
    second: SecondProcess | None = None,
) -> Issued:
    """Everything is computed anew, whatever is in the cache or in build/."""
    if options.preview:
        raise fault(None, "a preview cannot be issued", 'set decision = "accepted" in changes.toml first')
    sweep_folder(folder)
    reported = read_comparison(folder)
    stage = options.stage or reported.settings.report.stage
    earlier = versions(folder)
    last = latest(earlier)
    number = 1 + max((version.number for version in earlier if version.stage == stage), default=0)
    options = replace(options, stage=stage, version=number, cache=False)

    announcements: list[Announcement] = []

    def vet(snapshot: Snapshot, warnings: Sequence[Diagnostic]) -> None:
        if last and (faults := unaccounted(earlier, snapshot, reported)):
            raise Refused(f"the results differ from {last.name}, and changes.toml does not account for it", faults)
        refuse_warnings(stage, warnings)
        announcements.extend(_announcements(folder, reported, stage, last, snapshot))

    compiled = compile_report(folder, options, progress, reported, vet, second)
    assert compiled.snapshot
    refuse_warnings(stage, compiled.warnings)

    progress("Freezing the version")
    private = {
        f"{PRIVATE}/README.txt": _README.encode(),
        MANIFEST: as_json(_manifest(compiled, options, last)),
        SNAPSHOT: as_json(compiled.snapshot),
        **({f"{PRIVATE}/codes.csv": key_table(compiled.codes)} if compiled.codes else {}),
        **{f"{INPUTS}/{name}": content for name, content in folder.inputs.items()},
    }
    if [version.name for version in versions(folder)] != [version.name for version in earlier]:
        raise fault(Place(ISSUED), "another run has just issued a version, so this run issued nothing", "issue again")
    path = freeze(folder.path(ISSUED), f"{stage}-{number}", compiled.files | private)
    protect_from_git(folder)
    return Issued(path, compiled, last.name if last else None, tuple(announcements))


def coming_announcements(folder: Folder, stage: Stage) -> list[Announcement]:
    """What `issue` would announce of the folder as it is. Nothing is written."""
    reported = read_comparison(folder)
    comparison = apply_changes(reported)
    snapshot = capture(folder, reported, comparison, evaluated(comparison, Cache.of_user()))
    return _announcements(folder, reported, stage, latest(versions(folder)), snapshot)


def _announcements(
    folder: Folder, reported: Comparison, stage: Stage, last: Version | None, snapshot: Snapshot
) -> list[Announcement]:
    outcomes = outcome_announcements(last, snapshot, reported) if last else []
    return [*outcomes, *date_reminders(reported, stage), *comment_reminders(folder)]


def refuse_warnings(stage: str, warnings: Sequence[Diagnostic]) -> None:
    standing = [warning for warning in warnings if not isinstance(warning, Reminder)]
    if stage == "final" and standing:
        raise Refused("a final report needs every change decided and every warning dealt with", standing)


def _manifest(compiled: Compiled, options: Options, last: Version | None) -> Manifest:
    assert options.stage and options.version
    settings = compiled.comparison.settings
    return Manifest(
        format=FORMAT,
        id=settings.id,
        stage=options.stage,
        number=options.version,
        sequence=last.manifest.sequence + 1 if last else 1,
        follows=Predecessor(name=last.name, sha256=last.sha256(CHECKSUMS)) if last else None,
        locale=options.locale or settings.report.locale,
        anonymous=compiled.comparison.anonymous,
        seeds=seeds_of(compiled.evaluation),
        digest=compiled.digest,
        packages=_packages(),
        engine=compiled.engine,
    )


def _packages() -> dict[str, str]:
    """kcreport, Python, and the libraries that read, compute or typeset."""
    found = {"kcreport": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
