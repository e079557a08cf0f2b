"""The arguments and options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class StageName(StrEnum):
    DRAFT_A = "draft-a"
    DRAFT_B = "draft-b"
    FINAL = "final"


class EngineName(StrEnum):
    AUTO = "auto"
    WEASYPRINT = "weasyprint"
    TYPST = "typst"


USUAL_FORMATS = "html,pdf,data"

FolderArgument = Annotated[Path, typer.Argument(metavar="FOLDER", help="The comparison folder.")]
FormatOption = Annotated[
    str, typer.Option("--format", metavar="LIST", help="Any of html, pdf, docx, xlsx, data, figures, abstract.")
]
StageOption = Annotated[StageName | None, typer.Option(help="The stage, in place of report.stage.")]
EngineOption = Annotated[EngineName | None, typer.Option(help="What sets the PDF, in place of style.engine.")]
LocaleOption = Annotated[
    str | None, typer.Option(metavar="CODE", help="Language and number format, such as de or fr_CH.")
]
PortOption = Annotated[
    int | None, typer.Option(min=0, max=65535, metavar="N", help="The port. [default: the first free from 8000]")
]
AnonymousOption = Annotated[bool, typer.Option("--anonymous", help="A Draft A with codes in place of names.")]
