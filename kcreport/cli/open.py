"""kcreport open"""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from kcreport.cli.console import reporting_faults
from kcreport.cli.options import PortOption


def open(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="A comparison folder, or the place for a new one.")
    ] = None,
    port: PortOption = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Work on a comparison in the browser, from the spreadsheet to the final report."""
    import signal
    import threading
    import time
    import webbrowser

    from kcreport.diagnostics import fault
    from kcreport.serve.server import LocalServer
    from kcreport.workbench.app import workbench_app
    from kcreport.workbench.session import Workbench

    with reporting_faults(), contextlib.suppress(KeyboardInterrupt):
        if folder and folder.is_file():
            raise fault(None, f'"{folder}" is a file, not a folder', "run kcreport open, and drop the file in there")
        server = LocalServer(port)
        # So that the workbench ends its other processes too.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with contextlib.closing(Workbench(folder)) as bench, server.serving(workbench_app(bench, server.address[1])):
            address = f"{server.url}{bench.token}/"
            typer.echo(f"The workbench is at {address}")
            typer.echo("Keep this window open while you work. Ctrl+C ends it.")
            if not no_browser:
                # Some browsers keep the caller waiting until they are closed.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(1)
