"""kcreport diff"""

from typing import Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import FolderArgument


def diff(
    folder: FolderArgument,
    version: Annotated[str, typer.Argument(metavar="VERSION", help="An issued version, such as draft-a-1.")],
    later: Annotated[
        str | None, typer.Argument(metavar="[VERSION]", help="Another one; the folder as it is now if left out.")
    ] = None,
) -> None:
    """Say what moved between two versions, or since one."""
    from kcreport.folder import Folder
    from kcreport.pipeline.comparing import compare_versions
    from kcreport.versions.telling import difference_lines

    with reporting_faults(), progress() as step:
        step("Comparing")
        found = compare_versions(Folder(folder), version, later)
    if not found.difference:
        typer.echo(f"Nothing has changed from {found.old} to {found.new}.")
        return
    typer.echo(f"From {found.old} to {found.new}:")
    for line in difference_lines(found.difference, found.axes):
        typer.echo(line)
    if found.unaccounted:
        typer.echo("As it is, the folder cannot be issued:", err=True)
        show(found.unaccounted)
