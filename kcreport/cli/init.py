"""kcreport init"""

from pathlib import Path
from typing import Annotated

import typer

from kcreport.cli.check import extent
from kcreport.cli.console import reporting_faults, show
from kcreport.cli.options import FolderArgument


def init(
    folder: FolderArgument,
    sources: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE", help="A results file to copy in, or a folder of them. May be repeated."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet that holds the results.")] = None,
    k: Annotated[
        float | None, typer.Option("--k", metavar="K", min=1, max=20, help="The coverage factor, if the file has none.")
    ] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a sample, such as fictional or euramet-m-p-s9.")
    ] = None,
    workbook: Annotated[
        bool,
        typer.Option("--workbook", help="Write form.xlsx for participants to fill in; also in an existing folder."),
    ] = False,
) -> None:
    """Start a comparison folder, from your own results or from a sample. Nothing is overwritten."""
    from kcreport import scaffold
    from kcreport.diagnostics import fault
    from kcreport.folder import Folder
    from kcreport.scaffold.form import FORM, form_of

    given = {key: value for key, value in (("sheet", sheet), ("k", int(k) if k and k % 1 == 0 else k)) if value}
    with reporting_faults():
        if folder.is_file():
            raise fault(None, f'"{folder}" is a file, not a folder', f'kcreport init FOLDER --from "{folder}"')
        files, survey, future = {}, None, Folder(folder)
        if sample is not None:
            if sources or given:
                raise fault(None, "a sample brings its own results", "leave out --from, --sheet and --k")
            files = scaffold.sample_files(sample)
        elif sources or given or not (workbook and future.exists("comparison.toml")):
            files, survey = scaffold.new_files(folder, sources or [], given)
        if workbook:
            future.inputs.update(files)
            files[FORM] = form_of(future)
        scaffold.write_new(folder, files)
    for line in survey.report if survey else ():
        typer.echo(line)
    typer.echo("\n".join(["Wrote:", *(f"  {folder / name}" for name in files)]))
    if survey:
        _read_back(folder)
    elif workbook:
        typer.echo('Save the returned forms in labs/, and set file = "labs/*.xlsx" under [input].')
    elif not sample:
        typer.echo("Next: put the results in results.csv, and go through comparison.toml.")
    if survey or sample:
        typer.echo(f'Next: {"go through comparison.toml, then " if survey else ""}kcreport build "{folder}"')


def _read_back(folder: Path) -> None:
    from kcreport.diagnostics import InputError
    from kcreport.folder import Folder
    from kcreport.read import read_comparison

    try:
        comparison = read_comparison(Folder(folder))
    except InputError as error:
        show(error.diagnostics)
        typer.echo(f'Mend these, then: kcreport check "{folder}"', err=True)
        raise typer.Exit(1) from None
    show(comparison.warnings)
    typer.echo(f"Read {extent(comparison)}: {', '.join(comparison.labs)}.")
