"""Advice on the method: the tests of the NIST Decision Tree, and where its rules lead."""

from dataclasses import dataclass
from typing import Literal

from kcreport.settings.method import Method

# A test fails if its p is below its level.
HOMOGENEITY_LEVEL, SHAPE_LEVEL, SYMMETRY_LEVEL = 0.10, 0.05, 0.01

Procedure = Literal["adaptive-weighted-average", "weighted-median", "gauss-gauss", "laplace-gauss", "skew-student"]

# The keys of `[reference]` that give each procedure. kcreport lacks the skew model.
PROCEDURES: dict[Procedure, dict[str, str | bool] | None] = {
    "adaptive-weighted-average": {"method": "dersimonian-laird", "bootstrap": True},
    "weighted-median": {"method": "weighted-median"},
    "gauss-gauss": {"method": "hierarchical-bayes", "effects": "normal", "prior": "decision-tree"},
    "laplace-gauss": {"method": "hierarchical-bayes", "effects": "laplace", "prior": "decision-tree"},
    "skew-student": None,
}


@dataclass(frozen=True, slots=True)
class TreeTest:
    statistic: float
    p: float
    passed: bool


@dataclass(frozen=True, slots=True)
class Advice:
    """For the `n` results that may contribute, before any is taken out or has its uncertainty widened."""

    n: int
    homogeneity: TreeTest
    shape: TreeTest
    symmetry: TreeTest

    @property
    def procedure(self) -> Procedure:
        if self.homogeneity.passed:
            return "adaptive-weighted-average" if self.shape.passed else "weighted-median"
        if not self.symmetry.passed:
            return "skew-student"
        return "gauss-gauss" if self.shape.passed else "laplace-gauss"

    @property
    def settings(self) -> dict[str, str | bool] | None:
        return PROCEDURES[self.procedure]

    def is_followed_by(self, method: Method) -> bool:
        return self.settings is not None and all(getattr(method, key) == value for key, value in self.settings.items())
