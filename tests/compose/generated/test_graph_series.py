"""Which marks are joined by lines, and which graphs share a scale."""

import pytest

from kcreport.folder import Folder
from kcreport.model.document import Figure, walk
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.render.charts.ranges import with_common_ranges
from tests.support.folders import RESULTS, SETTINGS, write_folder


def figures_of(root, column="pressure", axis='unit = "hPa"'):
    base = f'{SETTINGS.partition("[[axis]]")[0]}[[axis]]\ncolumn = "{column}"\n{axis}\n'
    folder = write_folder(root, results=RESULTS.replace("pressure", column), base=base)
    document = compile_report(Folder(folder), Options(formats=())).document
    return {block.label: block for block in walk(document.body) if isinstance(block, Figure)}


@pytest.mark.parametrize(
    ("column", "axis", "joined"),
    [
        ("pressure", 'unit = "hPa"', True),
        ("wavelength", 'unit = "nm"', True),
        ("nominal", 'unit = "g"', False),
        ("size", 'unit = "mm"', False),
        ("resistance", 'unit = "kΩ"', False),
        ("cylinder", 'unit = "µmol/mol"', False),
        ("position", 'unit = "mm"\nartefacts = false', True),
        ("pressure", 'unit = "hPa"\nartefacts = true', False),
    ],
)
def test_the_overview_joins_no_separate_artefacts(tmp_path, column, axis, joined):
    (panel,) = figures_of(tmp_path, column, axis)["fig:overview"].content.panels
    assert [series.joined for series in panel.series] == [joined] * 3
    assert len(panel.categories) == (0 if joined else 2)


def test_the_graphs_of_equivalence_share_a_scale(tmp_path):
    # With weights of 4 : 1 : 1, U(d) of Labs B and C is 2 √(0.02² − 0.01² × 2/3). At 200 hPa Lab C has d = 0.08.
    U = 2 * (0.02**2 - 0.01**2 * 2 / 3) ** 0.5
    plots = with_common_ranges(figures_of(tmp_path).values())
    assert [plot.panels[0].y_range for plot in plots.values()] == [pytest.approx((-0.01 - U, 0.08 + U))] * 2
