"""From the pilot's files to a `Comparison`. A silent misread is the worst fault: what is ambiguous is refused."""

from kcreport.read.comparison import read_comparison
from kcreport.read.reading import reading_of
from kcreport.read.side import read_side_table

__all__ = ["read_comparison", "read_side_table", "reading_of"]
