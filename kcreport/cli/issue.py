"""kcreport issue"""

from typing import Annotated

import typer

from kcreport.cli.build import StageName
from kcreport.cli.console import FolderArgument, progress, reporting_faults, show


def issue(
    folder: FolderArgument,
    stage: Annotated[StageName, typer.Option(help="The stage to issue.")],
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help="Any of html, pdf, docx, xlsx, data, figures, abstract.")
    ] = "html,pdf,data",
    locale: Annotated[str | None, typer.Option(metavar="CODE", help="Language and number format.")] = None,
    anonymous: Annotated[bool, typer.Option("--anonymous", help="A Draft A with codes in place of names.")] = False,
) -> None:
    """Freeze the next version of a stage under issued/."""
    from kcreport.folder import Folder
    from kcreport.pipeline.options import Options, known_formats
    from kcreport.versions.issuing import Refused, issue_version
    from kcreport.versions.store import ISSUED, PRIVATE

    with reporting_faults():
        options = Options(known_formats(formats.split(",")), stage.value, locale, anonymous or None)
        try:
            with progress() as step:
                issued = issue_version(Folder(folder), options, step)
        except Refused as refusal:
            show(refusal.reasons)
            typer.echo(f"Nothing was issued: {refusal}.", err=True)
            raise typer.Exit(1) from None
    show(issued.compiled.warnings)
    cover, path = issued.compiled.document.cover, folder / ISSUED / issued.path.name
    typer.echo(f"Issued {cover.id}, {cover.stage_name}, as {issued.path.name}. To send:")
    for name in dict.fromkeys(name.partition("/")[0] for name in issued.compiled.files):
        typer.echo(f"  {path / name}")
    typer.echo(f"For the pilot alone:\n  {path / PRIVATE}")
