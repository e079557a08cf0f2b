"""From the laboratories and points that the pilot types to those of the evaluation. Nothing is guessed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.compose.prose.values import Labs, NamedValues, PrintedLab
from kcreport.diagnostics import did_you_mean, fault
from kcreport.model.comparison import Comparison
from kcreport.model.design import covers
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.model.points import Axis, Entry, axis_text


class NameLookup:
    """`aliases` lead from real names to the codes of an anonymous report."""

    def __init__(self, comparison: Comparison, evaluation: Evaluation, aliases: Mapping[Entry, Entry]) -> None:
        self._aliases = aliases
        others_shown = (entry.comparison for entry in evaluation.entries if entry.comparison)
        self._ids = [comparison.settings.id, *dict.fromkeys(others_shown)]
        compared = (entry.lab for entry in evaluation.entries if not entry.comparison)
        self.with_results = list(dict.fromkeys((*comparison.labs, *compared)))
        others = [lab.name for lab in comparison.settings.lab] + [one.change.lab for one in comparison.history]
        self.participants = list(dict.fromkeys((*self.with_results, *others)))
        self._known = [*self.participants, *(entry.lab for entry in (*evaluation.entries, *aliases.values()))]
        self._known += filter(None, [comparison.settings.pilot])

    def shown(self, typed: object) -> str:
        """The name that the report uses."""
        name = str(typed)
        if not isinstance(typed, PrintedLab) and Entry(name) in self._aliases:
            return self._aliases[Entry(name)].lab
        if name not in self._known:
            known = [entry.lab for entry in self._aliases] or self._known
            raise fault(None, f'unknown laboratory "{name}"', did_you_mean(name, known))
        return name

    def lab(self, name: str) -> PrintedLab:
        return PrintedLab(name, self.shown)

    def labs(self, names: Iterable[str]) -> Labs:
        return Labs(map(self.lab, dict.fromkeys(names)))

    def entries(self, lab: object, run: object, among: Iterable[Entry]) -> list[Entry]:
        name = self.shown(lab)
        found = [entry for entry in among if entry.lab == name]
        if run is None:
            return found
        real = next((real.lab for real, coded in self._aliases.items() if coded.lab == name), name)
        wanted = self._aliases.get(Entry(real, str(run)), Entry(name, str(run))).run
        if found and all(entry.run != wanted for entry in found):
            raise fault(None, f'{lab} has no run "{run}" here', _runs(found))
        return [entry for entry in found if entry.run == wanted]

    def entry(self, lab: object, run: object, among: Iterable[Entry], what: str, comparison: object = None) -> Entry:
        """A laboratory of this comparison goes before its namesake in another, unless `comparison` names that."""
        if comparison is not None:
            if comparison not in self._ids:
                raise fault(None, f'unknown comparison "{comparison}"', f"there are {', '.join(self._ids)}")
            among = [entry for entry in among if (entry.comparison or self._ids[0]) == comparison]
        found = self.entries(lab, run, among)
        found = [entry for entry in found if not entry.comparison] or found
        if not found:
            raise fault(None, f"{lab} has no {what} here")
        if len(ids := dict.fromkeys(entry.comparison for entry in found)) > 1:
            hint = "choose " + " or ".join(f'comparison="{name}"' for name in ids)
            raise fault(None, f"{lab} has results in several comparisons here", hint)
        if len(found) > 1:
            raise fault(None, f"{lab} has several runs here", _runs(found))
        return found[0]


def _runs(entries: list[Entry]) -> str | None:
    runs = dict.fromkeys(f'run="{entry.run}"' for entry in entries if entry.run)
    return f"choose {' or '.join(runs)}" if runs else None


class PointValues(NamedValues):
    """A point, as a loop over `points` gives it."""

    selects: Mapping[str, object]


def selected_points(evaluation: Evaluation, selection: Mapping[str, object]) -> list[PointEvaluation]:
    """`selection` holds axis values by column, and under "at" a point or a table of more."""
    wanted = dict(selection)
    at = wanted.pop("at", {})
    if not isinstance(at, PointValues | dict):
        raise fault(None, "at= takes a point, or a table of axis values", 'as in at={"air speed": 0.5}')
    points = [at for at in evaluation.points if not at.joint]
    columns = [axis.column for axis in evaluation.axes]
    for column, value in (dict(at.selects if isinstance(at, PointValues) else at) | wanted).items():
        if column not in columns:
            known = f"the axes are {', '.join(columns)}" if columns else "this comparison has no axes"
            raise fault(None, f'unknown axis "{column}"', did_you_mean(str(column), columns) or known)
        index = columns.index(column)
        texts = _texts(evaluation.axes[index], value, [at.point[index] for at in evaluation.points])
        points = [at for at in points if at.point[index] in texts]
    if not points:
        raise fault(None, "no point has these axis values together")
    return points


def joint_points(evaluation: Evaluation, points: Sequence[PointEvaluation]) -> list[PointEvaluation]:
    """Those that stand for these artefacts together with the others."""
    found = []
    for joint in (at for at in evaluation.points if at.joint):
        if chosen := [at for at in points if covers(joint.point, at.point)]:
            # A laboratory that measured only other artefacts has nothing here.
            absent = _labs(at for at in evaluation.points if covers(joint.point, at.point)) - _labs(chosen)
            doe = tuple(one for one in joint.doe if one.entry.lab not in absent)
            pairs = tuple(pair for pair in joint.pairs if absent.isdisjoint((pair.i.lab, pair.j.lab)))
            found.append(replace(joint, doe=doe, pairs=pairs))
    return found


def _labs(points: Iterable[PointEvaluation]) -> set[str]:
    return {residual.entry.lab for at in points for residual in at.residuals}


def selected_point(evaluation: Evaluation, selection: Mapping[str, object], part: str = "") -> PointEvaluation:
    """`part` names the field that is wanted. Least squares may have it for all the artefacts together."""
    points = selected_points(evaluation, selection)
    joints = [joint for joint in joint_points(evaluation, points) if part and getattr(joint, part)]
    first, *others = (*joints, *(at for at in points if not any(covers(joint.point, at.point) for joint in joints)))
    if others:
        open_ = [
            f"{axis.column}={value}" if axis.numeric else f'{axis.column}="{value}"'
            for index, (axis, value) in enumerate(zip(evaluation.axes, first.point, strict=True))
            if value and any(at.point[index] != value for at in others)
        ]
        raise fault(None, f"this could be any of {len(others) + 1} points", f"choose one, as with {', '.join(open_)}")
    return first


def _texts(axis: Axis, given: object, known: list[str]) -> list[str]:
    values = given if isinstance(given, list | tuple) else [given]
    texts = [axis_text(axis, value if isinstance(value, Decimal) else str(value)) for value in values]
    for text in texts:
        if text not in known:
            raise fault(
                None,
                f'no point has {axis.column} "{text}"',
                f"there are {', '.join(dict.fromkeys(filter(None, known)))}",
            )
    return texts
