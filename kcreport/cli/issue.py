"""kcreport issue"""

from typing import Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import (
    USUAL_FORMATS,
    AnonymousOption,
    EngineOption,
    FolderArgument,
    FormatOption,
    LocaleOption,
    StageName,
)


def issue(
    folder: FolderArgument,
    stage: Annotated[StageName, typer.Option(help="The stage to issue.")],
    formats: FormatOption = USUAL_FORMATS,
    locale: LocaleOption = None,
    anonymous: AnonymousOption = False,
    engine: EngineOption = None,
) -> None:
    """Freeze the next version of a stage under issued/."""
    from kcreport.folder import Folder
    from kcreport.pipeline.issuing import Refused, issue_version
    from kcreport.pipeline.options import Options, known_formats
    from kcreport.versions.store import ISSUED, PRIVATE

    with reporting_faults():
        options = Options(
            known_formats(formats.split(",")),
            stage.value,
            locale,
            anonymous or None,
            engine=engine.value if engine else None,
        )
        try:
            with progress() as step:
                issued = issue_version(Folder(folder), options, step)
        except Refused as refusal:
            show(refusal.reasons)
            typer.echo(f"Nothing was issued: {refusal}.", err=True)
            raise typer.Exit(1) from None
    show((*issued.compiled.notes, *issued.compiled.warnings))
    cover, path = issued.compiled.document.cover, folder / ISSUED / issued.path.name
    typer.echo(f"Issued {cover.id}, {cover.stage_name}, as {issued.path.name}. To send:")
    for name in dict.fromkeys(name.partition("/")[0] for name in issued.compiled.files):
        typer.echo(f"  {path / name}")
    typer.echo(f"For the pilot alone:\n  {path / PRIVATE}")
