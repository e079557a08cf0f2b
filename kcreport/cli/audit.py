"""kcreport audit"""

from pathlib import Path
from typing import Annotated

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import FolderArgument


def audit(
    folder: FolderArgument,
    tables: Annotated[
        list[Path],
        typer.Argument(metavar="TABLE...", help="CSV files or workbooks with the columns of those in data/."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print a list with an object for each finding.")] = False,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Hold the tables against this variant's evaluation.")
    ] = None,
    sheets: Annotated[
        list[str] | None, typer.Option("--sheet", metavar="NAME", help="The sheet to read in a workbook.")
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", min=100, help="The Monte Carlo trials behind the tables. [default: 10000]"),
    ] = None,
) -> None:
    """Check tables computed elsewhere against the evaluation.

    Lists each cell that differs by more than the rounding of the printed inputs and outputs, and Monte Carlo noise,
    can explain.
    """
    from kcreport.audit import USUAL_TRIALS, audit_tables
    from kcreport.audit.listing import finding_line, findings_json, summary_lines
    from kcreport.diagnostics import fault
    from kcreport.folder import Folder

    with reporting_faults(), progress() as step:
        sheet, *further = sheets or [""]
        if further:
            raise fault(None, "--sheet is given more than once", "audit one sheet at a time")
        outcome = audit_tables(
            Folder(folder), tables, variant=variant, sheet=sheet or None, trials=trials or USUAL_TRIALS, progress=step
        )
    show(outcome.warnings)
    for line in [findings_json(outcome)] if as_json else map(finding_line, outcome.findings):
        typer.echo(line)
    for table in outcome.tables:
        typer.echo("\n".join(summary_lines(table)), err=as_json)
    if outcome.findings:
        raise typer.Exit(1)
