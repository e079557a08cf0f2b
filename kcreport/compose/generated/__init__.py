"""The sentences, tables and graphs that follow from the evaluation alone."""

from kcreport.compose.generated.outline import generate

__all__ = ["generate"]
