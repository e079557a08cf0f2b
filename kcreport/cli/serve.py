"""kcreport serve"""

import contextlib
from typing import TYPE_CHECKING

import typer

from kcreport.cli.console import reporting_faults, show
from kcreport.cli.options import FolderArgument, LocaleOption, PortOption, StageOption

if TYPE_CHECKING:
    from kcreport.serve.preview import State


def serve(
    folder: FolderArgument,
    port: PortOption = None,
    stage: StageOption = None,
    locale: LocaleOption = None,
) -> None:
    """Preview the report in a browser, rebuilt whenever a file is saved."""
    from kcreport.diagnostics import fault
    from kcreport.pipeline.options import Options
    from kcreport.serve.preview import Preview
    from kcreport.serve.server import LocalServer
    from kcreport.serve.watching import run

    with reporting_faults(), contextlib.suppress(KeyboardInterrupt):
        if not folder.is_dir():
            raise fault(None, f'there is no folder "{folder}"', "start one with kcreport init")
        preview = Preview(folder, Options(stage=stage.value if stage else None, locale=locale))
        server = LocalServer(port)
        typer.echo(f"Open {server.url} in a browser. Ctrl+C ends the preview.")
        run(server, preview, _tell)


def _tell(state: "State") -> None:
    show(state.faults)
    typer.echo(
        "The report cannot be built; waiting for the next save." if state.failed else "The report is up to date."
    )
