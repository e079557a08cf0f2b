"""kcreport build"""

from pathlib import Path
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
    StageOption,
)

if TYPE_CHECKING:
    from kcreport.pipeline.compile import Compiled

_MOST_NAMED = 10


def build(
    folder: FolderArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. [default: FOLDER/build]")] = None,
    formats: FormatOption = USUAL_FORMATS,
    stage: StageOption = None,
    locale: LocaleOption = None,
    anonymous: AnonymousOption = False,
    engine: EngineOption = None,
    preview: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Show the report as if pending change N were accepted.")
    ] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Compute everything anew.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Stop on a warning, and write nothing.")] = False,
) -> None:
    """Compile a comparison folder into its report."""
    with reporting_faults(), second_process(formats, cached=not no_cache) as second:
        from kcreport.folder import Folder
        from kcreport.pipeline.compile import compile_report
        from kcreport.pipeline.options import Options, known_formats, possible_formats
        from kcreport.pipeline.publish import publish
        from kcreport.read import read_comparison

        asked, source = known_formats(formats.split(",")), Folder(folder)
        reported = read_comparison(source)
        choice = engine.value if engine else reported.settings.style.engine
        possible, unmet = possible_formats(asked, choice)
        options = Options(
            formats=possible,
            stage=stage.value if stage else None,
            locale=locale,
            anonymous=anonymous or None,
            preview=tuple(preview or ()),
            cache=not no_cache,
            engine=choice,
        )
        with progress() as step:
            compiled = compile_report(source, options, step, reported, second=second)
        show((*compiled.notes, *compiled.warnings))
        if strict and compiled.warnings:
            typer.echo("Nothing was written, because of --strict.", err=True)
            raise typer.Exit(1)
        out = out or folder / "build"
        show(publish(compiled.files, out, source).warnings)
    _summarise(compiled, out)
    if unmet:
        show([unmet])
        raise typer.Exit(2)


def _summarise(compiled: "Compiled", out: Path) -> None:
    from kcreport.compose.findings import findings

    cover = compiled.document.cover
    found = findings(compiled.evaluation.points)
    verdict = f"{found.agreeing} of {found.results} results agree with the reference value"
    if labs := found.disagreeing_labs:
        more = f" and {len(labs) - _MOST_NAMED} more" if len(labs) > _MOST_NAMED else ""
        verdict += f". Disagreements: {', '.join(labs[:_MOST_NAMED])}{more}"
    typer.echo(f"{cover.id}, {cover.stage_name}: {verdict if found.results else 'no point has a reference value'}.")
    if compiled.codes:
        typer.echo("The key to the codes, for the pilot alone:")
        for lab, code in compiled.codes.items():
            typer.echo(f"  {code}: {lab}")
        typer.echo("Written:")
    for name in dict.fromkeys(name.partition("/")[0] for name in compiled.files):
        typer.echo(f"  {out / name}")
