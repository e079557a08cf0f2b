import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all-programs", action="store_true", help="fail a test that is skipped for want of a program")


def pytest_configure(config):
    config.addinivalue_line("markers", "pango: needs WeasyPrint's system library, and is skipped without it")


def pytest_runtest_setup(item):
    if item.get_closest_marker("pango"):
        from kcreport.render.pdf import pango_fault

        if pango_fault():
            pytest.skip("needs Pango")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo and call.excinfo.typename == "InputError" and "system library Pango" in str(call.excinfo.value):
        # The test asked for WeasyPrint by name.
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, "Skipped: needs Pango")
    return _failed_if_program_is_missing(report, item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_program_is_missing((yield), collector.config)


def _failed_if_program_is_missing(report, config):
    """The reason for such a skip starts with "needs", or is that of `pytest.importorskip`."""
    if config.getoption("--all-programs") and report.skipped and isinstance(report.longrepr, tuple):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if reason.startswith(("needs", "could not import")):
            report.outcome, report.longrepr = "failed", f"With --all-programs this test must run, but it {reason}"
    return report


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory, request):
    """The workers of one run share it, so that a sample's trials and the fonts are made once."""
    own = tmp_path_factory.getbasetemp()
    run = own.parent if hasattr(request.config, "workerinput") else own
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KCREPORT_CACHE", str(run / "kcreport-cache"))
        yield
