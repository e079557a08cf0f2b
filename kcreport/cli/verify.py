"""kcreport verify"""

import typer

from kcreport.cli.console import progress, reporting_faults, show
from kcreport.cli.options import FolderArgument

_CORRECTED = "the checksums hold and the files are intact; some numbers differ by a later correction of kcreport"


def verify(folder: FolderArgument) -> None:
    """Check the checksums of each issued version, and recompute it from its frozen inputs."""
    from kcreport.diagnostics import Place, fault
    from kcreport.folder import Folder
    from kcreport.versions.store import versions
    from kcreport.versions.verifying import verify_version

    sound = True
    with reporting_faults():
        issued = {version.name: version for version in versions(Folder(folder))}
        if not issued:
            raise fault(Place(str(folder)), "there is no issued version to verify", "`kcreport issue` makes the first")
        for name, version in issued.items():
            with progress() as step:
                step(f"Verifying {name}")
                found = verify_version(version, issued)
            show(found)
            failed = any(one.severity == "error" for one in found)
            outcome = _CORRECTED if found else "the checksums hold, and the numbers follow from the inputs"
            typer.echo(f"{name}: {'FAILED' if failed else outcome}")
            sound = sound and not failed
    if not sound:
        raise typer.Exit(1)
