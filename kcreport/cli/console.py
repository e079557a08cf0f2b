"""What the commands share: faults, warnings, progress and the second process."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from kcreport.diagnostics import Diagnostic, InputError

if TYPE_CHECKING:
    from kcreport.pipeline.second_process import SecondProcess


def show(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        typer.echo(str(diagnostic), err=True)


@contextmanager
def reporting_faults() -> Iterator[None]:
    """Bad input ends a command with its faults and status 2."""
    try:
        yield
    except InputError as error:
        show(error.diagnostics)
        raise typer.Exit(2) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        typer.echo(f"{error.filename}: {error.strerror}" if error.filename else str(error), err=True)
        raise typer.Exit(2) from None


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Gives a function that shows the current step on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Starting", spinner="line") as status:
        yield lambda step: status.update(Text(step))


def second_process(formats: str, *, cached: bool) -> "SecondProcess":
    """Call it before the imports, which would leave the second core idle."""
    from kcreport.cache import user_cache_holds
    from kcreport.pipeline.second_process import SecondProcess

    second = SecondProcess()
    if "pdf" in formats and not (cached and user_cache_holds("template")):
        second.compile_templates()
    return second
