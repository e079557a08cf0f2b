"""kcreport check"""

from typing import TYPE_CHECKING, Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import AnonymousOption, FolderArgument, StageOption

if TYPE_CHECKING:
    from kcreport.folder import Folder
    from kcreport.model.comparison import Comparison
    from kcreport.pipeline.checking import Checked


def check(
    folder: FolderArgument,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if there is a warning.")] = False,
    stage: StageOption = None,
    anonymous: AnonymousOption = False,
    with_page: Annotated[
        bool, typer.Option("--show", help="Write build/reading.html, which shows how each cell was read.")
    ] = False,
) -> None:
    """List every fault in a comparison folder. Without --show, nothing is written."""
    from kcreport.folder import Folder
    from kcreport.pipeline.advising import advice_lines
    from kcreport.pipeline.checking import check_folder

    with reporting_faults(), progress() as step:
        checked = check_folder(Folder(folder), step, stage.value if stage else None, anonymous or None)
    show(checked.faults)
    if checked.further:
        typer.echo("\nAlso, unless they only follow from the errors above:", err=True)
        show(checked.further)
    if with_page and folder.is_dir():
        _write_page(Folder(folder), checked)
    errors, warnings = len(checked.faults.errors) + len(checked.further), len(checked.faults.warnings)
    verdict = f"{_count(errors, 'error')}, {_count(warnings, 'warning')}."
    if errors or checked.comparison is None:
        typer.echo(verdict, err=True)
        raise typer.Exit(2)
    for line in advice_lines(checked.evaluation) if checked.evaluation else ():
        typer.echo(line)
    typer.echo(f"{checked.comparison.settings.id}: {extent(checked.comparison)}; {verdict}")
    raise typer.Exit(1 if strict and warnings else 0)


def _write_page(folder: "Folder", checked: "Checked") -> None:
    from kcreport.pipeline.showing import show_reading

    with reporting_faults():
        published = show_reading(
            folder, checked.faults, checked.comparison.settings.id if checked.comparison else folder.root.name
        )
    show(published.warnings)
    typer.echo(f"Wrote {published.paths[0]}")


def extent(comparison: "Comparison") -> str:
    if not comparison.results:
        return "computed results only"
    labs = _count(len(comparison.labs), "laboratory").replace("ys", "ies")
    return f"{_count(len(comparison.results), 'result')} of {labs} at {_count(len(comparison.points), 'point')}"


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"
