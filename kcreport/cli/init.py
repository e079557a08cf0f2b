"""kcreport init"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kcreport.cli.check import extent
from kcreport.cli.console import reporting_faults, show
from kcreport.cli.options import FolderArgument

if TYPE_CHECKING:
    from kcreport.model.reading import Answer, Question
    from kcreport.scaffold.survey import Survey


def init(
    folder: FolderArgument,
    sources: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE", help="A results file to copy in, or a folder of them. May be repeated."),
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The sheet that holds the results. Repeat it for one of each artefact."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help='The header of a column, as in "value=Mass / mg". May be repeated.'),
    ] = None,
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

    with reporting_faults():
        given = _given(sheet or [], column or [], k)
        if folder.is_file():
            raise fault(None, f'"{folder}" is a file, not a folder', f'kcreport init FOLDER --from "{folder}"')
        files, survey, future = {}, None, Folder(folder)
        if sample is not None:
            if sources or given:
                raise fault(None, "a sample brings its own results", "leave out --from, --sheet, --column and --k")
            files = scaffold.sample_files(sample)
        elif sources or given or not (workbook and future.exists("comparison.toml")):
            files, survey = _asking(folder, sources or [], given)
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


def _given(sheets: list[str], columns: list[str], k: float | None) -> dict[str, object]:
    """The options, as keys of [input]."""
    from kcreport.diagnostics import fault
    from kcreport.read.headings import RESULT_COLUMNS

    headers = {role.strip(): header.strip() for role, _, header in (text.partition("=") for text in columns)}
    for role, header in headers.items():
        if role not in RESULT_COLUMNS or not header:
            hint = f'write --column "value=Header"; the names are {", ".join(RESULT_COLUMNS)}'
            raise fault(None, f'--column "{role}" does not give a column\'s name and its header', hint)
    sheets = list(dict.fromkeys(sheets))
    given = {
        "sheet": sheets[0] if len(sheets) == 1 else sheets,
        "columns": headers,
        "k": int(k) if k and k % 1 == 0 else k,
    }
    return {key: value for key, value in given.items() if value}


def _asking(folder: Path, sources: list[Path], given: dict[str, object]) -> tuple[dict[str, bytes], "Survey | None"]:
    """On a terminal it asks what the files do not show. Elsewhere it refuses to guess."""
    from kcreport import scaffold
    from kcreport.diagnostics import InputError

    while True:
        files, survey = scaffold.new_files(folder, sources, given)
        questions = scaffold.open_questions(folder, files, survey) if survey and _can_ask() else []
        answer = _ask(questions[0]) if questions else None
        if answer is None or scaffold.answered(given, answer) == given:
            break
        given = scaffold.answered(given, answer)
    if survey and survey.questions:
        raise InputError(survey.questions)
    return files, survey


def _can_ask() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _ask(question: "Question") -> "Answer | None":
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    typer.echo(f"{question.place}: {question.message}")
    for number, answer in choices.items():
        typer.echo(f"  {number}  {answer.label}")
    typer.echo("  0  none of these")
    while (chosen := typer.prompt("Your choice").strip()) not in (*choices, "0"):
        typer.echo(f"Type a number from 0 to {len(choices)}.")
    return choices.get(chosen)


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
