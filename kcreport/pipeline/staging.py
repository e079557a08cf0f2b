"""What the stage adds to a report: codes for names, the changes since the last draft, and the guards."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Final

from kcreport.cache import Cache
from kcreport.changes.budgets.telling import budget_notes
from kcreport.changes.confidential.anonymous import anonymised
from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.ledger import OwnedNumber
from kcreport.changes.confidential.names import named_participants
from kcreport.changes.confidential.numbers import quoted_readings, quoted_secrets
from kcreport.changes.confidential.variants import superseded_in_variants
from kcreport.comments.store import read_comments
from kcreport.compose.cover import with_paragraph_numbers
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.parts import Parts
from kcreport.compose.templating.templates import Templates
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.document import Document
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Entry
from kcreport.pipeline.answering import redactor, with_comments
from kcreport.pipeline.options import Options
from kcreport.pipeline.superseded import before_changes, of_draft
from kcreport.pipeline.undated import (
    check_design,
    depends_on_dates,
    has_own_artefacts,
    is_correlated,
    remaining_traces,
    stated_traces,
    traces_between_drafts,
    undated,
    undated_difference,
)
from kcreport.settings.comment import Comment
from kcreport.versions.capture import capture, point_records
from kcreport.versions.difference import compare
from kcreport.versions.digest import COMMENTS
from kcreport.versions.marks import appearance, printed_tables, with_marks
from kcreport.versions.since import with_changes_since
from kcreport.versions.snapshot import Snapshot
from kcreport.versions.store import Version, versions


class Staging:
    """`reported` is the comparison as read, and `comparison` has its changes applied. Both hold the real names."""

    def __init__(
        self, folder: Folder, options: Options, reported: Comparison, comparison: Comparison, diagnostics: Diagnostics
    ) -> None:
        self.folder, self.options, self.reported, self.diagnostics = folder, options, reported, diagnostics
        settings = comparison.settings
        self.stage = options.stage or settings.report.stage
        report = settings.report.model_copy(update={"stage": self.stage})
        self.comparison = comparison.with_settings(lambda each: each.model_copy(update={"report": report}))
        is_draft_a = self.stage == "draft-a"
        if options.anonymous and not is_draft_a:
            raise fault(None, "only Draft A can be anonymous", "add --stage draft-a")
        anonymous = settings.draft.anonymous if options.anonymous is None else options.anonymous
        self.codes = Codes(reported) if anonymous and is_draft_a else None
        self._marked_from: Version | None = None
        # The evaluation as it is shown, if dates or loops have to be kept out of it.
        self._undated: Evaluation | None = None

    @property
    def aliases(self) -> Mapping[Entry, Entry]:
        return self.codes.aliases if self.codes else {}

    def shown(self, evaluation: Evaluation) -> tuple[Comparison, Evaluation]:
        self.diagnostics.extend(budget_notes(self.comparison, anonymous=bool(self.codes)))
        if not self.codes:
            return self.comparison, evaluation
        check_design(self.comparison, evaluation)
        coded = anonymised(self.comparison, evaluation, self.codes)
        self.diagnostics.extend(stated_traces(self.comparison, evaluation))
        if not (depends_on_dates(self.comparison.settings) or has_own_artefacts(evaluation)):
            return coded
        self.diagnostics.extend(remaining_traces(self.comparison, evaluation))
        comparison, self._undated = undated(*coded)
        return comparison, self._undated

    def with_news(self, parts: Parts, evaluation: Evaluation, shown: ReportData, templates: Templates) -> Parts:
        """A Draft A opens with what has changed since the last one, and closes with the comments and replies."""
        if self.stage != "draft-a":
            return parts
        parts = self._with_changes(parts, evaluation, shown, templates)
        every: tuple[Comment, ...] = ()
        with self.diagnostics.collecting():
            every = read_comments(self.folder, len(self.reported.changes)).comments
        if not (comments := [comment for comment in every if comment.show]):
            return parts
        if self.codes:
            message = "names and dates are blanked out of the comments, but their words may still tell who wrote them"
            self.diagnostics.note(Place(COMMENTS), message, "read them in the draft; show = false leaves one out")
        authors = (comment.author for comment in every)
        redact = redactor(self.reported, shown, self._earlier(evaluation), self.codes, authors)
        return with_comments(parts, comments, redact, shown, templates)

    def _earlier(self, evaluation: Evaluation) -> list[OwnedNumber]:
        drafted = [owned for draft in self._drafts() for owned in of_draft(draft.snapshot, self.comparison)]
        return [
            *drafted,
            *before_changes(self.reported, evaluation, Cache.of_user() if self.options.cache else Cache()),
        ]

    def _with_changes(self, parts: Parts, evaluation: Evaluation, shown: ReportData, templates: Templates) -> Parts:
        drafts = list(self._drafts(last_only=True))
        if not drafts:
            return parts
        old = drafts[-1].snapshot
        difference = compare(old, capture(self.folder, self.reported, self.comparison, evaluation, old.files))
        if not difference and self.options.version is None:
            return parts
        self._marked_from = drafts[-1]
        if self._undated:
            self.diagnostics.extend(traces_between_drafts(self.comparison, difference, drafts[-1].name))
            difference = undated_difference(difference, self._undated)
        entry = self.codes.entry if self.codes else lambda entry: entry
        return with_changes_since(parts, difference, drafts[-1].number, shown, templates, entry)

    def finished(self, document: Document, evaluation: Evaluation, translator: Translator) -> Document:
        """With its marks and numbers to comment by, and checked for what it must not show."""
        settings = self.comparison.settings
        if (last := self._marked_from) and last.snapshot.appearance == appearance(document, anonymous=bool(self.codes)):
            note = translator.say("Highlighted cells differ from version {n}.", n=last.number)
            document = with_marks(document, last.snapshot.tables, note)
        if self.stage == "draft-a":
            document = replace(document, line_numbers=settings.draft.numbering == "lines")
            document = with_paragraph_numbers(document) if settings.draft.numbering == "paragraphs" else document
        elif not self.options.preview:
            earlier = self._earlier(evaluation)
            self.diagnostics.extend(
                quoted_secrets(document, self.reported, self.comparison, evaluation, self.folder, earlier)
            )
        severity: Final = "warning" if self.stage == "draft-a" or self.options.preview else "error"
        self.diagnostics.extend(superseded_in_variants(self.reported, self.comparison, evaluation, severity))
        if self.codes:
            self.diagnostics.extend(named_participants(document, self.reported, self.folder, self.codes))
        if self._undated:
            self.diagnostics.extend(
                quoted_readings(document, self.reported, self.comparison, self._undated, self.folder)
            )
            notice = f"{document.cover.notice} {_undated_notice(evaluation, translator)}"
            document = replace(document, cover=replace(document.cover, notice=notice))
        return document

    def snapshot(self, document: Document, evaluation: Evaluation) -> Snapshot:
        """What `issue` freezes."""
        printed = {"tables": printed_tables(document), "appearance": appearance(document, anonymous=bool(self.codes))}
        sent = {"sent": point_records(self._undated) if self._undated else ()}
        return capture(self.folder, self.reported, self.comparison, evaluation).model_copy(update=printed | sent)

    def _drafts(self, *, last_only: bool = False) -> Iterator[Version]:
        """The issued versions of Draft A. One that is damaged stops `issue`, but a build goes on without it."""
        drafts = [version for version in versions(self.folder) if version.stage == "draft-a"]
        for draft in drafts[-1:] if last_only else drafts:
            try:
                _ = draft.snapshot
            except InputError as error:
                if self.options.version is not None:
                    raise
                self.diagnostics.extend(replace(found, severity="warning") for found in error.diagnostics)
            else:
                yield draft


def _undated_notice(evaluation: Evaluation, translator: Translator) -> str:
    notice = translator.word("So that no date of measurement gives a code away, all data are rounded as printed.")
    if has_own_artefacts(evaluation):
        notice = translator.word("So that no artefact gives a code away, all data are rounded as printed.")
    if is_correlated(evaluation) or has_own_artefacts(evaluation):
        left_out = translator.word("The results themselves, the pairs and other evaluations are left out.")
        return f"{notice} {left_out}"
    return notice
