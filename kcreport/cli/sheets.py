"""kcreport sheets"""

from pathlib import Path
from typing import Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import EngineOption, FolderArgument, LocaleOption


def sheets(
    folder: FolderArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. [default: FOLDER/sheets]")] = None,
    locale: LocaleOption = None,
    engine: EngineOption = None,
) -> None:
    """Make a PDF for each laboratory to confirm its results, and list likely slips for the pilot."""
    from kcreport.folder import Folder
    from kcreport.pipeline.publish import publish
    from kcreport.sheets.making import SCREENING, TO_SEND, make_sheets

    with reporting_faults():
        source = Folder(folder)
        with progress() as step:
            made = make_sheets(source, locale, step, engine.value if engine else None)
        show((*made.notes, *made.warnings))
        out = out or folder / "sheets"
        show(publish(made.files, out, source).warnings)
    count = sum(name.startswith(TO_SEND) for name in made.files)
    typer.echo(f"A sheet for each laboratory, {count} in all. Send each only its own:\n  {out / TO_SEND}")
    typer.echo(f"For the pilot alone:\n  {out / SCREENING}")
    for lab, run, points, slip, _ in made.screening:
        where = f" at {points.count(';') + 1} points" if ";" in points else f" at {points}" if points else ""
        typer.echo(f"    {lab}{f', run {run}' if run else ''}{where}: {slip}")
    if not made.screening:
        typer.echo("    No result looks anomalous.")
