"""The method and the contributors at each point, after the overrides."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcreport.evaluation.readings import Measurement, is_selected
from kcreport.model.comparison import Key
from kcreport.model.points import Axis, Point, is_at
from kcreport.settings.base import Selector
from kcreport.settings.method import Method, Reference


@dataclass(frozen=True, slots=True)
class Choice:
    method: Method
    contributors: tuple[Selector, ...] | None
    exclude: tuple[Selector, ...]
    # The setting that named the method.
    key: Key
    # Whether the one contributor is a reference laboratory.
    by_laboratory: bool = False

    def admits(self, axes: Sequence[Axis], reading: Measurement) -> bool:
        """The column `in_reference` and an accepted exclusion outweigh the list of contributors."""
        named = self.contributors is None or is_selected(self.contributors, axes, reading)
        return named and reading.in_reference and not is_selected(self.exclude, axes, reading)


def choice_at(reference: Reference, axes: Sequence[Axis], point: Point) -> Choice:
    options = {name: getattr(reference, name) for name in Method.model_fields}
    contributors, exclude = reference.contributors, reference.exclude
    key: Key = ("reference", "method")
    for index, override in enumerate(reference.override):
        if is_at(override.at, axes, point):
            options |= {name: value for name in options if (value := getattr(override, name)) is not None}
            contributors = contributors if override.contributors is None else override.contributors
            exclude += override.exclude
            key = ("reference", "override", index, "method") if override.method else key
    if options["method"] != "weighted-mean":
        options["outliers"] = "keep"
    if options["method"] != "stated":
        options |= {"value": None, "u": None, "dof": None}
        return Choice(Method(**options), contributors, exclude, key)
    options |= {"leave_one_out": False, "expand": Decimal(1)}
    if contributors is not None and options["value"] is None and reference.file is None:
        # The mean of one result is that result.
        options |= {"method": "weighted-mean", "fewest": 1}
        return Choice(Method(**options), contributors, exclude, key, by_laboratory=True)
    return Choice(Method(**options), (), exclude, key)
