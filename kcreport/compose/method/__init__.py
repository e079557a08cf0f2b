"""The account of the method that ran, with its equations."""

from kcreport.compose.method.evaluation import method_text
from kcreport.compose.method.names import method_name, sources
from kcreport.compose.method.standard import standard_text
from kcreport.evaluation.variants import variant_comparison

__all__ = ["method_name", "method_text", "sources", "standard_text", "variant_comparison"]
