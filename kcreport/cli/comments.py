"""kcreport comments"""

from pathlib import Path
from typing import Annotated

import typer

from kcreport.cli.console import reporting_faults, show
from kcreport.cli.options import FolderArgument


def comments(
    folder: FolderArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Word files and PDFs that came back.")],
    version: Annotated[
        str | None, typer.Option(metavar="NAME", help="The version that they are about, if they do not tell.")
    ] = None,
) -> None:
    """Add the comments and tracked changes of returned files to comments.toml."""
    from kcreport.comments.collecting import collect_comments, read_returned_files
    from kcreport.comments.store import read_comments
    from kcreport.folder import Folder
    from kcreport.versions.digest import COMMENTS

    with reporting_faults():
        outcomes = collect_comments(Folder(folder), read_returned_files(files), version)
        stored = read_comments(Folder(folder)).comments
    for outcome in outcomes:
        show(outcome.warnings)
        about = f", on {outcome.version}" if outcome.version else ""
        typer.echo(f"{outcome.file}{about}: {len(outcome.added)} new, {outcome.known} read before.")
    if stored:
        waiting = sum(comment.decision == "open" for comment in stored)
        typer.echo(f"Open comments: {waiting} of {len(stored)}. Answer them in {folder / COMMENTS}")
