"""Adds the comments and replies to a Draft A, without what that draft must not tell."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.ledger import Ledger, OwnedNumber, of_changes, of_evaluation, of_files, of_results
from kcreport.changes.confidential.names import ParticipantNames
from kcreport.changes.confidential.redaction import Redactor
from kcreport.comments.section import CommentFacts, in_report_order
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.parts import Parts
from kcreport.compose.prose.outline import COMMENTS_AND_REPLIES
from kcreport.compose.templating.templates import Templates
from kcreport.model.comparison import Comparison
from kcreport.pipeline.undated import depends_on_dates
from kcreport.settings.comment import Comment


def with_comments(
    parts: Parts, comments: Sequence[Comment], redact: Redactor, shown: ReportData, templates: Templates
) -> Parts:
    ordered = in_report_order(comments, parts.sections)
    facts = CommentFacts(ordered, shown.translator, redact, anonymous=shown.comparison.anonymous)
    return replace(parts, sections=(*parts.sections, templates.section(COMMENTS_AND_REPLIES, facts, appendix=True)))


def redactor(
    reported: Comparison, shown: ReportData, earlier: Iterable[OwnedNumber], codes: Codes | None, authors: Iterable[str]
) -> Redactor:
    """`earlier` holds what was computed before the changes. Only the changed laboratories' part of it is secret."""
    labs = {change.lab for change in reported.changes if change.kind != "exclusion"}
    secrets = [owned for owned in (*of_files(reported), *of_changes(reported), *earlier) if owned.lab in labs]
    real = {code: lab for lab, code in codes.key.items()} if codes else {}
    public = list(of_evaluation(shown.evaluation))
    if codes and depends_on_dates(reported.settings):
        # A result as reported would tell its date.
        secrets += of_results(reported.results, reported.settings.coverage_factor)
    else:
        public += of_files(shown.comparison)
    ledger = Ledger(secrets, (replace(owned, lab=real.get(owned.lab, owned.lab)) for owned in public))
    if not codes:
        return Redactor(ledger, labs)
    people = (*authors, *(author.name for author in reported.settings.author))
    return Redactor(ledger, labs, ParticipantNames(reported, codes.labs, countries=True), people)
