"""The commands, and what happens around each."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from kcreport.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 1 a check found something, 2 bad input.",
)

_COMMANDS = (
    "open",
    "init",
    "check",
    "build",
    "serve",
    "sheets",
    "issue",
    "comments",
    "diff",
    "verify",
    "audit",
    "schema",
)
for _name in _COMMANDS:
    app.command(_name)(getattr(import_module(f"kcreport.cli.{_name}"), _name))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"kcreport {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Compile the results of a measurement comparison into its report."""


def main() -> None:
    # A console in a legacy code page must not turn a minus sign or a laboratory's name into a crash.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A build keeps nearly all that it makes, so frequent collections only cost time.
    gc.set_threshold(1_000_000 if sys.argv[1:2] == ["build"] else 200_000)
    # A thread of trials needs the interpreter only for moments, and would wait 5 ms for each while another holds it.
    sys.setswitchinterval(0.0001)
    # The matrices are small, and the library's own threads would only compete with kcreport's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="kcreport")
    finally:
        # The system takes the memory back at once, while a last collection would go through every object.
        gc.freeze()
