"""The account of the method that ran, with its equations."""

from kcreport.compose.method.evaluation import method_text
from kcreport.compose.method.names import SOURCES, method_name
from kcreport.compose.method.standard import standard_text
from kcreport.evaluation.variants import variant_comparison

__all__ = ["SOURCES", "method_name", "method_text", "standard_text", "variant_comparison"]
