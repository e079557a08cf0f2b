"""In CI no test may be skipped for want of a program."""

import subprocess
import sys
from pathlib import Path

TESTS = """
import pytest
def test_program(): pytest.skip("needs LibreOffice")
def test_data(): pytest.skip("the published cases are not at hand")
"""


def test_a_missing_program_is_a_failure_but_missing_data_is_not(tmp_path):
    (tmp_path / "conftest.py").write_bytes(Path(__file__).with_name("conftest.py").read_bytes())
    (tmp_path / "test_two.py").write_text(TESTS)
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--all-programs", "--disable-plugin-autoload"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "1 failed, 1 skipped" in run.stdout
    assert "needs LibreOffice" in run.stdout
