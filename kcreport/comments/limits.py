"""How large a returned file may be. It is a whole report, so these lie above the limits for an annex."""

from kcreport.limits import Limit

RETURNED_MARKUP = Limit(4_000_000, "XML tags in a returned Word file")
RETURNED_PAGES = Limit(2_000, "pages in a returned PDF")
RETURNED_DRAWING = Limit(50_000_000, "bytes of drawing commands on the annotated pages of a PDF")
COMMENT_COUNT = Limit(2_000, "comments")
COMMENT_BYTES = Limit(2_000_000, "bytes in comments.toml")
