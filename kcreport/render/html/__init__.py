"""The report as one HTML file that needs nothing outside itself."""

import re

from kcreport.model.document import Document
from kcreport.render.context import Context
from kcreport.render.html.faces import embedded_faces, faces
from kcreport.render.html.page import page
from kcreport.render.html.screen import ScreenWriter
from kcreport.render.html.styles import folder_css, own_css
from kcreport.resources import STYLES

# Holds the browser to what the build promises. A preview may ask its own server whether to reload.
_POLICY = (
    "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "connect-src 'self'"
)


def render_html(document: Document, context: Context) -> bytes:
    writer = ScreenWriter(document, context)
    added = list(folder_css(context).values())
    html = page(writer, "screen")
    sheets = [
        embedded_faces(faces(writer.typefaces, html + "".join(added)), context.cache),
        own_css("screen", document.style, writer.typefaces) + writer.css(),
        *added,
    ]
    head = (
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        + "".join(f"<style>\n{sheet}</style>\n" for sheet in sheets)
        + f"<script>\n{(STYLES / 'report.js').read_text('utf-8')}</script>\n"
    )
    # Put in here and not by the template, as the fonts depend on all that the template writes.
    end = re.search("</head>|<body|$", html, re.IGNORECASE)
    assert end
    return (html[: end.start()] + head + html[end.start() :]).encode()
