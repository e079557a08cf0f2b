"""kcreport schema"""

import json
from typing import Annotated

import typer


def schema(
    changes: Annotated[bool, typer.Option("--changes", help="The schema of changes.toml instead.")] = False,
) -> None:
    """Print the JSON Schema of comparison.toml, for editors."""
    from kcreport.scaffold.schema import json_schema
    from kcreport.settings.change import Changes
    from kcreport.settings.root import Settings

    typer.echo(json.dumps(json_schema(Changes if changes else Settings), indent=2))
