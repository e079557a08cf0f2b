"""A sound folder is neither refused nor kept from its final by a doubt about a name."""

import pytest

from kcreport.read import names as name_checks
from tests.support.stages import folder_with, issue, run

QUICK = "[reference]\nsensitivity = false\n"


def _results(names):
    rows = zip(names.split(), ("1.00", "1.02", "0.99"), strict=True)
    return "lab,pressure,value,u\n" + "".join(f"{lab},100,{value},0.02\n" for lab, value in rows)


@pytest.mark.parametrize(
    ("names", "status"), [("ALDER RV B", 0), ("ALDER B RV", 2), ("ALDER RV Mean", 2), ("ALDER KCRV B", 2)]
)
def test_a_laboratory_whose_acronym_is_also_that_of_a_summary(tmp_path, names, status):
    outcome = issue(folder_with(tmp_path, settings=QUICK, results=_results(names)), "final")
    assert outcome.exit_code == status and "looks like a summary" in outcome.output


def test_a_version_that_was_issued_with_such_a_name_still_verifies(tmp_path, monkeypatch):
    folder = folder_with(tmp_path, settings=QUICK, results=_results("ALDER B Media"))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(name_checks, "_is_summary", lambda name: False)
        assert issue(folder).exit_code == 0
    assert run("check", folder).exit_code == 2
    assert run("verify", folder).exit_code == 0


@pytest.mark.parametrize(("names", "status"), [("A B C", 0), ("ALDER-1 B ALDER-2", 1)])
def test_a_pilot_without_results_stops_the_final_only_if_it_seems_to_have_runs(tmp_path, names, status):
    outcome = issue(folder_with(tmp_path, settings=QUICK, results=_results(names)), "final")
    assert outcome.exit_code == status and 'the pilot "ALDER" has no results' in outcome.output


def test_a_name_in_the_circulation_is_a_laboratory(tmp_path):
    folder = folder_with(tmp_path, settings=QUICK + '[[circulation]]\nlab = "RV"', results=_results("ALDER B RV"))
    outcome = run("check", folder)
    assert outcome.exit_code == 0 and "summary" not in outcome.output
