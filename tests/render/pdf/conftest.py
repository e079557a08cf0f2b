"""These are the tests of WeasyPrint's engine. Without Pango some cannot even be imported."""

import pytest

from kcreport.render.pdf import pango_fault


def pytest_make_collect_report(collector):
    if isinstance(collector, pytest.Module) and pango_fault():
        return pytest.CollectReport(collector.nodeid, "skipped", (str(collector.path), 0, "Skipped: needs Pango"), [])
    return None
