"""Takes withdrawn results out of the settings that name them, so that the pilot need not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydantic import BaseModel

from kcreport.changes.scope import ResultKey, known_keys
from kcreport.diagnostics import fault
from kcreport.model.comparison import Comparison
from kcreport.model.points import Axis, Entry, selects
from kcreport.model.pruning import Pruner
from kcreport.settings.base import Selector
from kcreport.settings.method import Correlation, Evaluating
from kcreport.settings.standard import PilotRuns


def without_withdrawn(comparison: Comparison, ever: Sequence[ResultKey]) -> Comparison:
    """`ever` holds every result from before the changes too."""
    left = set(known_keys(comparison))
    gone = [key for key in ever if key not in left]
    if not gone:
        return comparison
    pruner = Pruner(lambda table: None if _is_void(table, comparison.axes, gone, left) else table)
    before = comparison.settings
    settings = before.model_copy(
        update={name: pruner.pruned(getattr(before, name), (name,)) for name in Evaluating.model_fields}
    )
    if not any(entry.lab == settings.pilot for entry, _, _ in left) and settings.pilot_runs.enter == "run":
        settings = settings.model_copy(update={"pilot_runs": PilotRuns()})
    if settings.link and not settings.link.labs:
        raise fault(
            comparison.place("link", "labs"),
            f"every link laboratory is withdrawn, so nothing links this comparison to {settings.link.comparison}",
            "name another link laboratory, or choose a method with a reference value of its own",
        )
    return replace(comparison, settings=settings, places=pruner.places(comparison.places))


def _is_void(table: BaseModel, axes: Sequence[Axis], gone: Sequence[ResultKey], left: set[ResultKey]) -> bool:
    """Whether the withdrawals leave the table nothing to be about."""

    def entries(selectors: Sequence[Selector], keys: Iterable[ResultKey]) -> set[Entry]:
        return {entry for entry, point, _ in keys if any(selects(one, axes, entry, point) for one in selectors)}

    if isinstance(table, Correlation):
        return bool(entries(table.labs, gone)) and len(entries(table.labs, left)) < 2
    if isinstance(table, Selector):
        return bool(entries([table], gone)) and not entries([table], left)
    return False
