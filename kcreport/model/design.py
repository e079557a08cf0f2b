"""A comparison of several artefacts that are solved together.

Each artefact is a point of its own. What holds for all of them, such as χ², is at a joint point, which has "" on the
artefact's axis.
"""

from dataclasses import replace
from typing import TypeVar

from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Point

T = TypeVar("T")


def artefact_axis(comparison: Comparison) -> int | None:
    """Its position, if `[least_squares]` names one or there is only one."""
    settings = comparison.settings.least_squares
    found = [
        index for index, axis in enumerate(comparison.axes) if settings and settings.artefact in (None, axis.column)
    ]
    return found[0] if len(found) == 1 else None


def joint_point(point: Point, axis: int) -> Point:
    return (*point[:axis], "", *point[axis + 1 :])


def without_axis(along: tuple[T, ...], axis: int) -> tuple[T, ...]:
    return along[:axis] + along[axis + 1 :]


def without_artefacts(comparison: Comparison, evaluation: Evaluation, axis: int) -> tuple[Comparison, Evaluation]:
    """The joint points as plain points of the other axes."""
    axes = without_axis(comparison.axes, axis)
    results = tuple(replace(result, point=without_axis(result.point, axis)) for result in comparison.results)
    order = tuple(dict.fromkeys(without_axis(point, axis) for point in comparison.points))
    points = (replace(at, point=without_axis(at.point, axis), joint=False) for at in evaluation.points if at.joint)
    return replace(comparison, axes=axes, results=results, point_order=order), Evaluation(
        axes, evaluation.entries, tuple(points)
    )


def covers(joint: Point, point: Point) -> bool:
    return all(text in ("", own) for text, own in zip(joint, point, strict=True))
