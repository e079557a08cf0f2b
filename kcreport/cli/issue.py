"""kcreport issue"""

from typing import TYPE_CHECKING, Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, second_process, show
from kcreport.cli.options import (
    USUAL_FORMATS,
    AnonymousOption,
    EngineOption,
    FolderArgument,
    FormatOption,
    LocaleOption,
    StageName,
)

if TYPE_CHECKING:
    from kcreport.pipeline.issuing import Issued


def issue(
    folder: FolderArgument,
    stage: Annotated[StageName, typer.Option(help="The stage to issue.")],
    formats: FormatOption = USUAL_FORMATS,
    locale: LocaleOption = None,
    anonymous: AnonymousOption = False,
    engine: EngineOption = None,
) -> None:
    """Freeze the next version of a stage under issued/."""
    with reporting_faults(), second_process(formats, cached=False) as second:
        from kcreport.folder import Folder
        from kcreport.pipeline.issuing import Refused, issue_version
        from kcreport.pipeline.options import Options, known_formats
        from kcreport.versions.store import ISSUED, PRIVATE

        options = Options(
            known_formats(formats.split(",")),
            stage.value,
            locale,
            anonymous or None,
            engine=engine.value if engine else None,
        )
        try:
            with progress() as step:
                issued = issue_version(Folder(folder), options, step, second)
        except Refused as refusal:
            show(refusal.reasons)
            typer.echo(f"Nothing was issued: {refusal}.", err=True)
            raise typer.Exit(1) from None
    show((*issued.compiled.notes, *issued.compiled.warnings))
    _announce(issued)
    cover, path = issued.compiled.document.cover, folder / ISSUED / issued.path.name
    typer.echo(f"Issued {cover.id}, {cover.stage_name}, as {issued.path.name}. To send:")
    for name in dict.fromkeys(name.partition("/")[0] for name in issued.compiled.files):
        typer.echo(f"  {path / name}")
    typer.echo(f"For the pilot alone:\n  {path / PRIVATE}")


def _announce(issued: "Issued") -> None:
    from kcreport.versions.telling import printable

    by_cause: dict[tuple[str, ...], list[str]] = {}
    for one in issued.announcements:
        if not one.is_reminder:
            by_cause.setdefault(one.causes, []).append(one.text)
    if by_cause:
        typer.echo(f"Since {issued.follows}:")
    for causes, texts in by_cause.items():
        lead = "cause" if len(causes) == 1 else "possible cause"
        for line in (*texts, *(f"  {lead}: {cause}" for cause in causes)):
            typer.echo(f"  {printable(line)}")
    for one in issued.announcements:
        if one.is_reminder:
            typer.echo(f"{one.place}: reminder: {printable(one.text)}")
