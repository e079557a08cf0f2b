"""The commands, with their outcomes as plain data for a page."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from kcreport.comments.collecting import collect_comments
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.document import Bibliography, Document, Equation, Figure, Heading, walk
from kcreport.model.points import Axis
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.pipeline.comparing import compare_versions, unrecorded_edits
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.issuing import Refused, coming_announcements, issue_version, refuse_warnings
from kcreport.pipeline.options import Options
from kcreport.pipeline.publish import publish
from kcreport.read import read_comparison
from kcreport.sheets.making import make_sheets
from kcreport.versions.announcing import Announcement
from kcreport.versions.difference import Difference
from kcreport.versions.store import versions
from kcreport.versions.telling import difference_lines
from kcreport.versions.verifying import verify_version
from kcreport.workbench.files import EditedFolder

Progress = Callable[[str], None]


@dataclass(frozen=True)
class PreviewedReport:
    html: bytes
    faults: tuple[Diagnostic, ...]
    # What the prose can refer to: each label with its number and title.
    labels: dict[str, str]


@dataclass(frozen=True)
class TaskOutcome:
    headline: str
    is_sound: bool = True
    faults: tuple[Diagnostic, ...] = ()
    announcements: tuple[Announcement, ...] = ()
    # Lines under their headings.
    topics: dict[str, list[str]] = field(default_factory=dict)
    # Of what was issued.
    version: str = ""
    # What was written to build/.
    built: tuple[str, ...] = ()


def preview(root: Path, edits: Mapping[str, bytes], *, progress: Progress) -> PreviewedReport:
    compiled = compile_report(EditedFolder(root, edits), Options(formats=("html",)), progress)
    faults = (*compiled.warnings, *compiled.notes)
    return PreviewedReport(compiled.files["report.html"], faults, dict(_labels(compiled.document)))


def _labels(document: Document) -> Iterator[tuple[str, str]]:
    for block in walk(document.body):
        match block:
            case Heading() if block.number:
                yield block.label, f"{'Appendix' if block.appendix else 'Section'} {block.number}: {plain(block.text)}"
            case Table() | Figure() if block.number and block.label:
                yield block.label, f"{block.number}: {plain(block.caption)}"
            case Equation() if block.number:
                yield block.label, f"Equation {block.number}: {block.label.partition(':')[2]}"
            case Bibliography():
                yield from ((one.label, f"{one.number} {plain(one.text)}") for one in block.sources if one.label)


def readiness(root: Path, options: Options, *, progress: Progress) -> TaskOutcome:
    """What `issue` would say. Nothing is written."""
    assert options.stage
    folder, faults = Folder(root), Diagnostics()
    reported = read_comparison(folder)
    with faults.collecting():
        faults.extend(compile_report(folder, replace(options, formats=()), progress, reported).warnings)
        progress("Comparing with the last version")
        faults.extend(unrecorded_edits(folder, reported))
    if faults.errors:
        return TaskOutcome("This stage cannot be issued yet.", False, tuple(faults))
    announcements = tuple(coming_announcements(Folder(root), options.stage))
    try:
        refuse_warnings(options.stage, faults.warnings)
    except Refused as refusal:
        return TaskOutcome(f"This stage cannot be issued yet: {refusal}.", False, refusal.reasons, announcements)
    return TaskOutcome("The next version of this stage can be issued.", True, tuple(faults), announcements)


def issue(root: Path, options: Options, *, progress: Progress) -> TaskOutcome:
    try:
        issued = issue_version(Folder(root), options, progress)
    except Refused as refusal:
        return TaskOutcome(f"Nothing was issued: {refusal}.", False, refusal.reasons)
    compiled = issued.compiled
    headline = f"Issued {compiled.document.cover.id}, {compiled.document.cover.stage_name}."
    faults = (*compiled.warnings, *compiled.notes)
    codes = [f"{code}: {lab}" for lab, code in compiled.codes.items()]
    topics = {"The key to the codes, for the pilot alone": codes} if codes else {}
    return TaskOutcome(headline, True, faults, issued.announcements, topics, version=issued.path.name)


def build(root: Path, options: Options, *, progress: Progress) -> TaskOutcome:
    folder = Folder(root)
    compiled = compile_report(folder, options, progress)
    faults = (*compiled.warnings, *compiled.notes, *publish(compiled.files, root / "build", folder).warnings)
    built = tuple(name for name in compiled.files if name.startswith("report."))
    return TaskOutcome("The trial copy is ready. It is no issued version.", True, faults, built=built)


def sheets(root: Path, *, progress: Progress) -> TaskOutcome:
    folder = Folder(root)
    made = make_sheets(folder, None, progress)
    faults = (*made.warnings, *made.notes, *publish(made.files, root / "sheets", folder).warnings)
    slips = [
        f"{lab}{f', run {run}' if run else ''}{f' at {points}' if points else ''}: {slip} ({evidence})"
        for lab, run, points, slip, evidence in made.screening
    ]
    topics = {"Likely slips, for the pilot alone": slips or ["No result looks anomalous."]}
    return TaskOutcome("The sheets are ready. Send each laboratory only its own.", True, faults, topics=topics)


def verify(root: Path, *, progress: Progress) -> TaskOutcome:
    issued = {version.name: version for version in versions(Folder(root))}
    faults = Diagnostics()
    for name, version in issued.items():
        progress(f"Verifying {name}")
        faults.extend(verify_version(version, issued))
    if faults.errors:
        return TaskOutcome("The verification failed.", False, tuple(faults))
    numbers = "some numbers differ by a later correction of kcreport" if faults.warnings else "the numbers follow"
    return TaskOutcome(f"Verified {', '.join(issued)}: the checksums hold, and {numbers}.", True, tuple(faults))


def difference(root: Path, old: str, new: str | None, *, progress: Progress) -> TaskOutcome:
    progress("Comparing")
    found = compare_versions(Folder(root), old, new)
    if not found.difference:
        return TaskOutcome(f"Nothing has changed from {found.old} to {found.new}.")
    topics = topics_of(found.difference, found.axes)
    return TaskOutcome(f"From {found.old} to {found.new}", not found.unaccounted, found.unaccounted, topics=topics)


def topics_of(moved: Difference, axes: tuple[Axis, ...]) -> dict[str, list[str]]:
    """The lines of `diff` by their headings."""
    topics: dict[str, list[str]] = {}
    for line in difference_lines(moved, axes):
        if line.startswith(" "):
            topics[next(reversed(topics))].append(line.strip().replace(" -> ", " → "))
        else:
            topics[line] = []
    return topics


def comments(root: Path, files: Mapping[str, bytes], version: str | None, *, progress: Progress) -> TaskOutcome:
    progress("Reading the comments")
    try:
        collected = collect_comments(Folder(root), files, version)
    except InputError as error:
        return TaskOutcome("No comment was added.", False, error.diagnostics)
    lines = [f"{one.file}: {len(one.added)} new, {one.known} read before" for one in collected]
    warnings = tuple(warning for one in collected for warning in one.warnings)
    return TaskOutcome("The returned files were read.", True, warnings, topics={"Comments": lines})
