"""Where the methods are published."""

from collections.abc import Mapping

from kcreport.compose.translator import Translator
from kcreport.evaluation.estimator import Publication
from kcreport.evaluation.methods import publications
from kcreport.model.text import Span, Text


def sources(translator: Translator) -> Mapping[str, Text]:
    """The titles stay as they were published, but "and" and the quotation marks are the report's."""

    def entry(source: Publication) -> Text:
        authors = translator.series(source.authors)
        if not source.journal:
            return (*authors, f", {source.details}.")
        where = (Span("italic", (source.journal,)), " ", Span("bold", (source.volume,)), f" {source.details}.")
        return (*authors, ", ", *translator.say("“{title}”", title=source.title), ", ", *where)

    return {key: entry(source) for key, source in publications().items()}
